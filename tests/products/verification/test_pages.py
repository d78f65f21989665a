from urllib.parse import parse_qs, urlsplit

from lxml import html

from products.verification.pages import views


def page(client, url):
    response = client.get(url)
    assert response.status_code == 200
    return html.fromstring(response.text)


def test_the_page_has_the_numbers_of_the_api_and_reads_beijing_time(hour, client_as):
    client = client_as("observer")
    shown = page(client, "/verification/?since=2024-05-03T14:21&site=&size_mm=&simulated=")
    for score in client.get("/api/v1/verification/?since=2024-05-03T06:21").json()["scores"]:
        cells = [cell.text_content().split()[0] for cell in shown.xpath(f"//tr[@data-method='{score['method']}']/td")]
        assert cells[3:7] == [str(score[name]) for name in ("hits", "misses", "false_alarms", "unknown")]
        assert cells[:3] == ["—" if score[name] is None else f"{score[name]:.2f}" for name in ("csi", "pod", "far")]
    assert len(shown.xpath("//figure/svg")) == 4


def test_every_count_opens_as_many_things_as_it_counts(hour, client_as):
    client = client_as("forecaster")
    shown = page(client, "/verification/?method=hda")
    places = "tr[@data-method='hda' or starts-with(@data-method, 'warn')]", "*[@id='breakdown']", "dd", "svg"
    links = [
        link for place in places for link in shown.xpath(f"//{place}//a[contains(@href, '/behind/')][not(circle)]")
    ]
    assert len(links) > 60
    for link in links[:17] + links[17:-8:5] + links[-8:]:
        behind = page(client, link.get("href"))
        counted, lines = behind.get_element_by_id("counted").text, len(behind.xpath("//tbody/tr"))
        if link.get("href").endswith("storms"):
            assert lines == int(link.text_content())
        else:
            assert counted.startswith(f"Counted: {link.text_content()}. Lines: {lines},"), link.get("href")


def test_each_line_behind_a_count_links_to_its_place_on_the_map(hour, client_as, monkeypatch):
    monkeypatch.setattr(views, "_PAGE", 2)
    client = client_as("forecaster")
    first = page(client, "/verification/behind/?method=hda&show=misses")
    second = page(client, "/verification/behind/" + first.xpath("//a[.='Earlier']/@href")[0])
    links = [parse_qs(urlsplit(url).query) for part in (first, second) for url in part.xpath("//tbody//a/@href")]
    tracks = [[str(hour[1][name].pk)] for name in "FA"]
    assert [link.get("track") for link in links] == [*tracks, None]
    assert [link["time"] for link in links] == [[f"2024-05-03T06:{minute}:00Z"] for minute in (54, 30, 30)]
    assert "张家村" in second.text_content()


def test_drafts_are_listed_for_forecasters_alone(hour, client_as):
    url = "/verification/behind/?method=warnings_drafted&show=false_alarms"
    assert client_as("observer").get(url).status_code == 403
    assert len(page(client_as("forecaster"), url).xpath("//tbody//a[contains(@href, 'warning=')]")) == 2


def test_a_forecaster_keeps_the_scores_on_the_page(hour, client_as):
    client = client_as("forecaster")
    (action,) = page(client, "/verification/?size_mm=28").xpath("//form[.//input[@name='name']]/@action")
    assert "may not be blank" in client.post(action, {"name": ""}, follow=True).text
    kept = page(client, client.post(action, {"name": "<b>May</b>"}).url)
    assert kept.xpath("//h1/text()") == ["<b>May</b>"]
    counts = kept.xpath("//tr[@data-method='hda']/td[position() = 4 or position() = 5]/a")
    assert [link.text for link in counts] == ["2", "1"]
    for link in counts:
        assert page(client, link.get("href")).get_element_by_id("counted").text.startswith(f"Counted: {link.text}.")
    assert kept.xpath("//tr[@data-method='hda']/th/a/@href")[0].startswith("/verification/results/")
