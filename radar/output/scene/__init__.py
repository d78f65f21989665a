"""Pictures of the weather, as SVG or PNG, in the looks of the style table."""
