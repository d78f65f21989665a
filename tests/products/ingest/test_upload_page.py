from tests.volumes import storm_file


def test_the_page_sends_several_files_and_shows_what_became_of_each(page_as):
    data, name = storm_file()
    chosen = {name: data, "<i>记录.txt": b"not a volume"}
    page = page_as("feeder", phone=True)
    page.goto("/upload/")
    page.set_input_files(
        "[name=file]", [{"name": key, "mimeType": "text/plain", "buffer": value} for key, value in chosen.items()]
    )
    page.click("#upload button")
    page.wait_for_selector("tr:has-text('<i>记录.txt') .badge.bad")
    page.wait_for_selector(f"tr:has-text('{name}') .badge.good")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    held = []
    page.route("**/api/v1/volumes/", lambda route: held.append(route))
    page.set_input_files("[name=file]", {"name": "first", "mimeType": "text/plain", "buffer": b"1"})
    page.click("#upload button")
    while not held:
        page.wait_for_timeout(10)  # Playwright runs the route's handler only inside its own calls
    page.set_input_files("[name=file]", {"name": "next", "mimeType": "text/plain", "buffer": b"2"})
    held[0].continue_()
    page.wait_for_selector("progress", state="hidden")
    assert page.input_value("[name=file]").endswith("next")  # chosen while the first was on its way
