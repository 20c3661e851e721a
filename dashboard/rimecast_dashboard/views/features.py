"""Which signals carry the information?"""

import streamlit as st

from rimecast.features.examples import Examples
from rimecast.features.fisher import fisher_distances
from rimecast.signals import label_of
from rimecast.workflows.features import get_signals, save_signals, training_examples
from rimecast_dashboard import cache
from rimecast_dashboard.charts.features import distributions, ranking
from rimecast_dashboard.context import Context
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import Headline, answer, show_chart, show_headlines, show_table
from rimecast_dashboard.widgets.notices import link


def render(page: Context) -> None:
    examples = _examples(page.key, page.recipe().model_dump_json(), page)
    distances = fisher_distances(examples.signals, examples.iced)
    names = list(distances.index)
    saved = [name for name in get_signals(page.workspace, page.site.name) if name in names] or names
    answer(f"{text.listed(text.signal(name, with_unit=False) for name in names[:3])} tell ice from clear best.")
    show_headlines(
        Headline("Signals in use", f"{len(saved)} of {len(names)}", "The inputs that new models are given."),
        Headline(
            "Iced rows",
            text.number(examples.iced.sum()),
            "The ranking compares these with the clear rows.",
            f"{text.percent(examples.iced.mean(), 1)} of the labelled rows",
        ),
        Headline(
            "Ranked on data until",
            text.date(examples.until, page.zone),
            "The last fifth of the data is kept back to test models, so the ranking does not see it.",
        ),
    )
    chosen = st.multiselect(
        "Signals for training",
        names,
        saved,
        format_func=lambda name: label_of(name, with_unit=False),
        key=f"signals-{page.site.id}-{saved}",
        help="The inputs of the next model you train. Fewer signals train faster and are harder to overfit.",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Save this choice", type="primary", disabled=not chosen or set(chosen) == set(saved)):
            save_signals(page.workspace, page.site.name, chosen)
            st.rerun()
        link("train", "Train a model")

    left, right = st.columns(2, gap="large")
    with left:
        show_chart(
            ranking(distances, chosen, "Fisher distance"),
            "Ranking",
            "How far apart a signal's iced and clear values lie, measured against their spread. "
            "Above 1 they are well apart; near 0 the signal alone says nothing.",
        )
    with right:
        chart = st.container()
        name = st.selectbox("Signal", names, format_func=label_of, help="The signal whose values are compared.")
        with chart:
            show_chart(
                distributions(examples.signals[name], examples.iced, label_of(name)),
                "Iced and clear values",
                "The less the two overlap, the more the signal says about ice.",
            )
    with st.expander("The ranking as a table", icon=":material/table:"):
        table = distances.rename(index=label_of).rename_axis("Signal").reset_index(name="Fisher distance")
        show_table(table, "Fisher distances", "Largest first.", formats={"Fisher distance": "%.3f"})


@st.cache_resource(max_entries=3, show_spinner="Labelling the training period…")
def _examples(key: cache.SiteKey, recipe_json: str, _page: Context) -> Examples:
    return training_examples(_page.workspace, _page.site.name)
