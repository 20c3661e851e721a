from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

from tests.dashboard.pages import scada_table

MARKUP = "![x](/x.png) <b>y</b> :smile: *z* www.example.invalid"


def test_upload_mapping_import_and_the_choices_that_follow_the_user(dashboard, tmp_path):
    table = scada_table().rename(columns={"power_kw": "Q7"})
    table["Q7"] /= 1000
    table.to_csv(tmp_path / "export.csv", index=False)
    requests = []
    dashboard.page.on("request", lambda request: requests.append(request.url))

    dashboard.open("data")
    dashboard.upload(tmp_path / "export.csv")
    dashboard.fill("Site name", MARKUP)
    dashboard.choose("Power", "Q7")
    dashboard.choose("Unit", "MW")
    dashboard.wait_for(f"Reads as {len(table):,} rows")
    dashboard.click("Import")
    dashboard.wait_for("SCADA data imported")
    dashboard.assert_no_error()
    expect(dashboard.page.get_by_test_id("stMain").get_by_text(MARKUP, exact=True)).to_be_visible()

    dashboard.choose("Period", "January 2024")
    dashboard.go_to("Power curve")
    rated_kw = dashboard.page.get_by_test_id("stMetricValue").nth(2).inner_text().split()[0]
    assert 1950 < float(rated_kw.replace(",", "")) < 2050
    dashboard.go_to("Settings")
    dashboard.go_to("Labels")
    assert parse_qs(urlparse(dashboard.page.url).query)["period"] == ["January 2024"]
    dashboard.page.reload()
    dashboard.wait_until_idle()
    expect(dashboard.control("stSelectbox", "Period").locator("input")).to_have_value("January 2024")
    dashboard.assert_no_error()
    assert [url for url in requests if "x.png" in url or not url.startswith((dashboard.url, "blob:", "data:"))] == []
