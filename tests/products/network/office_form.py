def choose_division(page, name):
    """On an office's admin page: types a name, and takes the division that is found."""
    page.locator("#id_admin_code_input").press_sequentially(name)
    page.locator("#id_admin_code_from option", has_text=name).dblclick()
