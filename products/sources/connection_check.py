"""Trying a source's settings, without fetching anything."""

from django.utils import timezone

from products.sources.failures import explain, without_password
from products.sources.files import name_under, readable
from products.sources.finding import Search, folders_due, root_is_empty
from products.sources.models import Source
from products.sources.places import visit
from radar.text import Text


def check_connection(source: Source) -> tuple[bool, Text]:
    """Whether it can be listed, and what was found or what went wrong. It does not touch the database."""
    try:
        with visit(source) as place:
            folders = folders_due(source, place.address, timezone.now())[0]
            searches = [Search(source, place).run(folder) for folder in folders]
            if not any(search.exists for search in searches):
                root_is_empty(place)
    except Exception as error:
        return False, without_password(explain(error), source)
    if problems := [problem for search in searches for problem in search.problems]:
        return False, without_password(problems[0], source)
    if files := [file for search in searches for file in search.files]:
        newest = name_under(place.address.root, files[0].path)
        return True, Text(
            f"reached; files found: {len(files)}, the newest being {newest}",
            f"连接成功，找到 {len(files)} 个文件，最新的是 {newest}",
        )
    folder = readable(place.address.at(timezone.now().astimezone(source.zone)))
    return True, Text(f"reached, but {folder} has no file to take", f"连接成功，但 {folder} 中没有可获取的文件")
