"""Which signals repeat another, and which of each pair goes."""

import pandas as pd
import streamlit as st

from rimecast.features.correlation import DEFAULT_LIMIT, Coefficient, correlations, prune
from rimecast.features.examples import Examples
from rimecast_dashboard.charts.features import heat_map
from rimecast_dashboard.context import Context
from rimecast_dashboard.features.study import Study, StudyKey, label, offer_to_save
from rimecast_dashboard.widgets import text
from rimecast_dashboard.widgets.display import show_chart, show_table

_TITLES: dict[Coefficient, str] = {"pearson": "Pearson", "spearman": "Spearman", "kendall": "Kendall"}


def show(page: Context, study: Study) -> None:
    matrices = _matrices(study.key, study.examples)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        coefficient = st.selectbox(
            "Coefficient",
            list(_TITLES),
            format_func=_TITLES.__getitem__,
            width=160,
            help="Pearson measures a straight-line relation. Spearman and Kendall compare order alone, so they also "
            "see curved ones; Kendall's values run lower.",
        )
        limit = st.slider(
            "Drop above",
            0.5,
            0.99,
            DEFAULT_LIMIT,
            0.01,
            width=260,
            help="Of two signals more alike than this, the one with the smaller Fisher distance goes.",
        )
        pruned = prune(matrices[coefficient], study.names, limit)
        offer_to_save(page, study, pruned.kept, f"{_TITLES[coefficient]} pruning above {limit:g}", "correlation")
    if pruned.dropped:
        rows = [
            {"Dropped": label(gone), "In favour of": label(kept)}
            | {title: matrices[name].loc[gone, kept] for name, title in _TITLES.items()}
            for gone, kept in pruned.dropped.items()
        ]
        show_table(
            pd.DataFrame(rows),
            f"{text.count(len(rows), 'signal repeats', 'signals repeat')} another",
            "Each is shown with the kept signal that it resembles most.",
            key="dropped-signals",
            formats=dict.fromkeys(_TITLES.values(), "%.2f"),
        )
    else:
        st.markdown(f"No two signals correlate above {limit:g}, so all are kept.")
    matrix = matrices[coefficient].loc[study.names, study.names]
    show_chart(
        heat_map(matrix, pruned.dropped, _TITLES[coefficient]),
        "How alike the signals are",
        "At 1 two signals rise together, at −1 one falls as the other rises, and at 0 there is no such trend.",
    )
    with st.expander("The correlations as a table", icon=":material/table:"):
        table = matrix.round(2).rename(index=label, columns=label).rename_axis("Correlation with").reset_index()
        show_table(table, "Correlations", "Over the labelled rows of the training period.")


@st.cache_resource(max_entries=3, show_spinner="Comparing the signals…")
def _matrices(key: StudyKey, _examples: Examples) -> dict[Coefficient, pd.DataFrame]:
    return {name: correlations(_examples.signals, name) for name in _TITLES}
