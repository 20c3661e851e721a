from dataclasses import replace

import pytest

from rimecast.farm import Weather
from rimecast.jobs import list_jobs
from rimecast.workflows.decisions import get_remedy
from rimecast.workflows.features import get_signals
from rimecast.workflows.flattery import score_random_split
from rimecast.workflows.importing import store_farm
from rimecast.workflows.training import train
from tests.dashboard.pages import assert_no_error, find, open_page, words
from tests.small_farm import small_farm


@pytest.fixture
def site(workspace):
    store_farm(workspace, "North", small_farm())
    return "North"


def test_without_a_model_the_overview_offers_to_train_one(workspace, site):
    app = open_page("overview")
    find(app.button, "Forecast with the default model").click().run()
    assert [job.kind for job in list_jobs(workspace, site, active=True)] == ["train"]
    assert "A model is being trained" in words(app)


def test_every_tab_of_evaluate_and_the_forecast_for_a_turbine_and_the_farm(workspace, site):
    report = train(workspace, site, settings={"refit_days": 30})
    flattered = score_random_split(workspace, site, report["run"])
    app = open_page("evaluate")
    assert find(app.metric, "F1").value == f"{report['metrics']['f1']:.2f}"
    expected = {
        "Probabilities": "Do the percentages hold?",
        "Episodes": "Episodes in the test",
        "Energy and money": "What heating would have earned",
        "How it was made": "most weight",
        "Random split": f"random split gives F1 **{flattered['f1']:.2f}**",
        "All runs": "Stored runs",
    }
    for tab, phrase in expected.items():
        app.session_state["evaluate-tab"] = tab
        assert_no_error(app.run())
        assert phrase in words(app)
    recall = float(find(app.metric, "Recall").value)
    assert float(find(find(app.slider, "Call ice above").set_value(10).run().metric, "Recall").value) > recall

    app = open_page("forecast")
    one = float(find(app.metric, "Expected loss").value.split()[0])
    find(app.toggle, "Whole farm").set_value(True).run()
    assert_no_error(app)
    assert "Why." in words(app) and "The farm" in words(app)
    assert float(find(app.metric, "Expected loss").value.split()[0]) >= one


def test_the_overview_says_when_there_is_no_weather_forecast_or_no_recent_data(workspace):
    farm = small_farm()
    silent = {**farm.turbines, "T02": farm.turbines["T02"].iloc[:-144]}
    store_farm(workspace, "Bare", replace(farm, turbines=silent, weather=Weather()))
    train(workspace, "Bare", settings={"refit_days": 30})
    app = open_page("overview")
    assert_no_error(app)
    assert "No weather forecast covers these hours" in words(app)
    assert "1 has no recent data" in words(app)


def test_the_choice_of_signals_and_of_a_remedy_is_saved(workspace, site):
    app = open_page("features")
    find(app.multiselect, "Signals for training").set_value(["power_kw"]).run()
    find(app.button, "Save this choice").click().run()
    assert get_signals(workspace, site) == ("power_kw",)
    app = open_page("settings")
    find(app.number_input, "Effect (%)").set_value(35).run()
    find(app.button, "Save action").click().run()
    assert get_remedy(workspace, site).effect_pct == 35
