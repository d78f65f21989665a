"""As for the stored cells."""

from importlib import import_module

import django.contrib.postgres.fields
from django.db import migrations, models

FIRST_METHODS = import_module("products.storms.migrations.0002_methods_asked").FIRST_METHODS


class Migration(migrations.Migration):
    dependencies = [("cases", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="reruncell",
            name="methods_asked",
            field=django.contrib.postgres.fields.ArrayField(models.TextField(), default=FIRST_METHODS.split()),
            preserve_default=False,
        ),
    ]
