"""Can I trust it, at which lead, compared with what?"""

import streamlit as st

from rimecast.workflows.runs import list_runs
from rimecast_dashboard.context import Context
from rimecast_dashboard.evaluate import episodes, flattery, in_service, money, probabilities, skill, stored
from rimecast_dashboard.evaluate.choice import OWN, Choice, pick
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import Headline, answer, show_headlines, show_tabs
from rimecast_dashboard.widgets.notices import lacks
from rimecast_dashboard.widgets.run_details import show_method
from rimecast_dashboard.widgets.runs import METRICS, show_out_of_date, warn_if_restated


def render(page: Context) -> None:
    runs = list_runs(page.workspace, page.site.name)
    if not runs:
        lacks("This site has no trained model to evaluate yet.", "train", "Train a model")
        return
    choice = pick(runs)
    _show_answer(page, choice)
    tabs = {"Skill": skill.show, "Probabilities": probabilities.show}
    if choice.run.in_service_ready:
        tabs |= {"Episodes": episodes.show, "Energy and money": money.show, "In service": in_service.show}
    tabs |= {
        "How it was made": lambda page, choice: show_method(page, choice.run),
        "Random split": flattery.show,
        "All runs": stored.show,
    }
    show_tabs(tabs, "evaluate-tab", page, choice)


def _show_answer(page: Context, choice: Choice) -> None:
    run, scores = choice.run, choice.scores
    own, rival = scores[OWN], max(list(scores)[1:], key=lambda name: scores[name]["f1"])
    if run.episodes:
        verdict = "better than" if own["f1"] > scores[rival]["f1"] else "no better than"
        answer(
            f"It caught {text.percent(own['recall'])} of the icing, and {text.percent(own['precision'])} of its "
            f"calls were right: {verdict} {rival.lower()}."
        )
    else:
        answer(f"It raised a false alarm {text.percent(1 - own['accuracy'], 1)} of the time.")
    split, method = run.split, run.experiment.labels.method
    source = "supplied with the data" if method == "imported" else "derived from power, not from looking at the blades"
    st.caption(
        f"Tested on {text.date(split.test_from, page.zone)} to {text.date(split.test_until, page.zone)}, with "
        f"{text.count(run.episodes, 'icing episode')}, after training on earlier data alone. Labels are {source}."
    )
    show_out_of_date(page, run)
    if run.task == "detection":
        warn_if_restated(page, method, run.facts.get("signals", ()))
    if run.warnings:
        st.warning(text.plain(" ".join(run.warnings)), icon=":material/warning:")
    show_headlines(
        *(
            Headline(title, f"{own[name]:z.2f}", meaning, f"{baseline}: {scores[baseline][name]:z.2f}")
            for name, (title, meaning) in list(METRICS.items())[:5]
            for baseline in ["Never ice" if name == "accuracy" else rival]
        )
    )
