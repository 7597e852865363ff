"""Whether a sensor was replaced, and the ambient pressures behind a gauge's points."""

from functools import partial

import streamlit as st

from daq.display.status import local_time
from daq.procedures import ambient, recalibration, sensors
from daq.procedures.workbench import Workbench
from daq.store.records import Run, SensorAnswer
from dashboard import session
from dashboard.widgets.forms import Form, button, show_outcome
from dashboard.widgets.text import counted, plain, say

_USES_OFFERED = 200
_ASKED = "**Is it the same sensor?** Until you answer, the calibration is not applied."


def ask_about_sensors(workbench: Workbench) -> None:
    for question in sensors.questions(workbench.store):
        answers = {"It is the same sensor": True, "It is another sensor": False}
        text = plain(say(question.notice))
        st.warning(f"{text} {_ASKED}" if question.may_be_same else text, icon=":material/help:")
        with st.container(horizontal=True):
            for label, same in (answers if question.may_be_same else {"Go on without it": False}).items():
                act = partial(_answer, workbench, question, same)
                button(label, f"sensor-{question.channel}-{same}", act, outcome="sensor")
    show_outcome("sensor")


def _answer(workbench: Workbench, question: sensors.Question, same: bool) -> str:
    changed = recalibration.answer(workbench, question, same=same)
    outcome = (
        f"The {question.calibration.label} is in force again."
        if same
        else f"The {question.channel} sensor is uncalibrated until you calibrate it."
    )
    return outcome + (f" Recomputed {counted(changed, 'point')}." if changed else "")


def show_answers(workbench: Workbench) -> None:
    for answer in reversed(SensorAnswer.where(workbench.store, undone=None)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"{local_time(answer.time)}: {say(recalibration.said(answer))}."))
            undo = partial(recalibration.undo_answer, workbench, answer.id)
            button("Undo", f"undo-answer-{answer.id}", undo, outcome="applied")


def show_ambient(workbench: Workbench) -> None:
    units, uses = session.units(), ambient.uses(workbench)[::-1][:_USES_OFFERED]
    st.caption(
        "A gauge pressure is made absolute with the room's pressure. If that was wrong, correct it here."
    )
    if not uses:
        st.info("No point has used an ambient pressure yet.", icon=":material/info:")
        return
    texts = {
        f"{units.text(use.ambient.value, 'pressure')} from {local_time(use.time)}, "
        f"in {counted(len(use.users), 'measurement')}": use
        for use in uses
    }
    chosen = st.selectbox("Ambient pressure that was used", list(texts), width=600)

    def correct() -> str:
        ambient.correct_ambient(workbench, texts[chosen], right())
        source = "type the barometer again" if texts[chosen].ambient.channel else "change the bench file"
        return f"Corrected. The history keeps the old value. If it is still wrong for new points, {source}."

    with Form("ambient", chosen).show() as form:
        right = form.number("Right ambient pressure", "pressure", width=300)
        form.submit("Correct these points", correct)
    show_outcome("ambient")


def show_other_answer(workbench: Workbench) -> None:
    """After "gauge or absolute" was answered anew on the Setup page."""
    if found := ambient.under_other_answer(workbench):
        channel = workbench.bench.channels["pressure"]
        then, now, side = ("absolute", "gauge", "low") if channel.gauge else ("gauge", "absolute", "high")
        st.info(
            f"Some earlier readings were taken as {then} pressures. Setup now says {now} pressure."
            f" If the sensor was the same, their points are about 1 atm too {side}."
            " If it was another sensor, do nothing.",
            icon=":material/info:",
        )
        runs = Run.where(workbench.store, id=tuple(found))
        texts = {
            run.id: f"{run.id}: {run.system}, {counted(len(found[run.id]), 'measurement')}" for run in runs
        }

        def correct() -> str:
            count = ambient.correct_answer(workbench, st.session_state[chosen], room and room())
            return f"Corrected {counted(count, 'measurement')}. The history keeps the change."

        with Form("answer", now).show() as form:
            chosen, label = form.key("runs"), "Runs in which the answer was wrong"
            st.multiselect(label, list(texts), format_func=texts.__getitem__, key=chosen, width=600)
            room = None
            if channel.gauge:
                room = form.number("The room's pressure then", "pressure", channel.ambient, width=300)
            form.submit(f"Take them as {now} pressures", correct)
    show_outcome("answer")
