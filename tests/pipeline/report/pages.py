"""Reading a page as its user does."""


def table(page, title):
    """The rows that show in the table under a heading, each by column name."""
    names, *rows = (
        page.get_by_role("region", name=title, exact=True)
        .locator("table")
        .first.evaluate(
            "table => [table.tHead, table.tBodies[0]].flatMap(part => [...part.rows])"
            ".map(row => [...row.cells].map(cell => cell.innerText))"
        )
    )
    return [dict(zip(names, row, strict=True)) for row in rows]


def number(text):
    return float(text.replace(",", ""))


def drawn_links(page, state):
    return set(page.locator(f"#map .link.{state}").evaluate_all("all => all.map(each => each.dataset.link)"))


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
