"""A project that is being served: its decisions, its live plan, and the work under way."""

import json
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path
from threading import Lock

from filelock import FileLock, Timeout

from experiments.notes import Progress
from forecasting.errors import InputError
from orderpoint.api.backtest import backtest
from orderpoint.api.messages import on_the_command_line
from orderpoint.config import load_settings
from orderpoint.decisions.options import NONE, DecisionOptions
from orderpoint.decisions.standing import Standing, with_target
from orderpoint.decisions.store import Store
from orderpoint.jobs import BACKTEST
from orderpoint.reading import periods
from orderpoint.workbench.errors import OutdatedError, RefusalError
from orderpoint.workbench.export import Dialect
from orderpoint.workbench.live_plan import LivePlan
from orderpoint.workbench.options import WorkbenchOptions
from orderpoint.workbench.previews import Preview, preview
from orderpoint.workbench.project import Files, Project
from orderpoint.workbench.runs import Record, Run, Runs
from orderpoint.workbench.tasks import Kind, Task, Tasks, cause
from orderpoint.workbench.what_if import Question, WhatIf
from orderpoint.writing.csv_file import write_csv
from orderpoint.writing.options import WritingOptions

# A history that ends longer ago than this, and than a period, is being tried out and not bought on.
_RECENT_DAYS = 45


@dataclass(frozen=True, eq=False)
class State:
    """What one request sees. `error` says why the plan lacks some of the decisions."""

    standing: Standing
    live: LivePlan | None = None
    error: str | None = None


class Session:
    """One process holds a folder at a time, and all its requests share this.

    Args:
        settings: `decisions`, `language` and `approval_lasts`, which beat the folder's own.
    """

    def __init__(self, folder: Path, **settings: object) -> None:
        self.project = Project(folder.resolve())
        self.project.own.mkdir(parents=True, exist_ok=True)
        sections = (DecisionOptions, WritingOptions, WorkbenchOptions)
        kept, self.writing, self.options = load_settings(self.project.config, settings, *sections)
        if (kept.decisions or "").lower() == NONE:
            raise InputError("The workbench needs somewhere to keep decisions: leave out 'none'.")
        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(self.project.own / "lock", 0, thread_local=False))
            except Timeout:
                raise InputError(f"{folder} is being served already. Use that window.") from None
            location = kept.decisions or str(self.project.folder)
            self.store = stack.enter_context(Store(location, create=True))
            self.runs, self.tasks = Runs(self.project.own / "plans"), Tasks()
            self._state = State(self.store.standing())
            self.close = stack.pop_all().close
        self.what_if: WhatIf | None = None
        self._what_ifs = count(1)
        self._updating, self._reading = Lock(), Lock()
        self._previews: dict[bool, tuple[str, Preview]] = {}

    @property
    def backtest_report(self) -> Path:
        return self.project.own / "backtest" / "report.html"

    def start(self) -> Task | None:
        """Open the last plan or, in a folder that has only its files so far, make the first."""
        if (run := self.runs.latest()) is not None:
            return self.tasks.start(Kind.OPEN, partial(self._reopen, run))
        return self.plan(None) if "demand" in self.project.tables else None

    def state(self, at_least: int = 0) -> State:
        """With the latest decisions, whoever made them and wherever.

        While another request takes them in, this one makes do with the state before, unless that
        is older than the change `at_least`. Changes that wait together are taken in together.
        """
        needed = self._state.standing.last < at_least
        if (needed or self.store.last() > self._state.standing.last) and self._updating.acquire(
            needed
        ):
            try:
                if not needed or self._state.standing.last < at_least:
                    self._update(self._state.live)
            finally:
                self._updating.release()
        return self._state

    def preview(self, run: Run | None = None) -> Preview:
        """Of the project's files or, for a run, of its copies."""
        files: Files = self.project if run is None else run.files
        keywords = self.state().standing.keywords if run is None else run.record.keywords
        with self._reading:
            key = json.dumps([str(files.folder), files.signature, keywords])
            if self._previews.get(run is None, ("",))[0] != key:
                self._previews[run is None] = key, preview(files, keywords)
            return self._previews[run is None][1]

    def dialect(self, run: Run) -> Dialect:
        return Dialect.of(run.files, self.preview(run))

    def usual_day(self) -> date | None:
        """Today, unless the history is old. None if it cannot be read."""
        if (calendar := self.preview().calendar) is None:
            return None
        end, today = calendar.end.astype(date), periods.real_date()
        return today if 0 <= (today - end).days <= max(_RECENT_DAYS, calendar.period.days) else end

    def is_outdated(self, state: State) -> bool:
        """Whether the files or the settings have changed since the plan was made."""
        if state.live is None:
            return False
        record = state.live.run.record
        return (record.signature, record.keywords) != (
            self.project.signature,
            state.standing.keywords,
        )

    def plan(self, day: date | None) -> Task:
        self._need_demand()
        return self.tasks.start(Kind.PLAN, partial(self._plan, day))

    def ask(self, question: Question, live: LivePlan) -> Task:
        def answer(progress: Progress) -> None:
            self.what_if = None
            self.what_if = WhatIf.of(next(self._what_ifs), question, live, progress)

        question.check(live.plan)
        return self.tasks.start(Kind.WHAT_IF, answer)

    def adopt(self, what_if: WhatIf, record: Callable[[], int]) -> int:
        """Make a what-if the plan. `record` stores its decisions, and returns their change."""
        before, target = what_if.before, what_if.question.target
        with self.tasks.alone():
            if self.what_if is not what_if:
                raise OutdatedError("A newer plan has been made. The page now shows it.")
            change, kept = record(), before.run.record
            keywords = with_target(kept.keywords, target) if target else kept.keywords
            adopted = replace(kept, last_change=change, keywords=keywords)
            with self.runs.draft(before.run.files, adopted) as run:
                self._carry_over(before, run)
                self._install(before.replaced_by(run.keep(what_if.plan), what_if.plan))
        return change

    def backtest(self, language: str) -> Task:
        self._need_demand()
        return self.tasks.start(Kind.BACKTEST, partial(self._backtest, language))

    def _need_demand(self) -> None:
        if "demand" not in self.project.tables:
            raise RefusalError("Add the demand history first.")

    def _update(self, live: LivePlan | None) -> None:
        standing = self.store.standing(after=self._state.standing)
        try:
            self._state = State(standing, live and live.under(standing))
        except Exception as error:  # the pages must stay up, so that the decision can be undone
            self._state = State(standing, live, cause(error))

    def _install(self, live: LivePlan) -> None:
        with self._updating:
            self._update(live)
            self.what_if = None

    def _reopen(self, run: Run, progress: Progress) -> None:
        standing = self.store.standing(as_of=min(run.record.last_change, self.store.last()))
        self._install(LivePlan.of(run, run.plan(standing, progress), standing))

    def _plan(self, day: date | None, progress: Progress) -> None:
        progress("Reading")
        day, state = day or self.usual_day(), self.state(self.store.last())
        calendar, standing = self.preview().calendar, state.standing
        day = day if calendar is None or day is None else max(day, calendar.end.astype(date))
        record = Record(
            None if day is None else str(day),
            standing.last,
            standing.keywords,
            self.project.signature,
        )
        with self.runs.draft(self.project, record) as run:
            self._carry_over(state.live, run)
            plan = run.plan(standing, progress)
            self._install(LivePlan.of(run.keep(plan), plan, standing))

    def _carry_over(self, live: LivePlan | None, run: Run) -> None:
        """A plan follows the last one of an earlier day, however often that day was planned."""
        last = self.runs.latest()
        if last is None or run.record.day is None or last.record.day is None:
            return
        if last.record.day >= run.record.day and last.previous_file.is_file():
            shutil.copyfile(last.previous_file, run.previous_file)
        elif last.record.day < run.record.day and live is not None:
            write_csv(live.plan.table, run.previous_file)
        elif last.record.day < run.record.day:
            shutil.copyfile(last.plan_file, run.previous_file)

    def _backtest(self, language: str, progress: Progress) -> None:
        files, taken = self.project.tables, {each.name for each in BACKTEST.accepted}
        given = {**self.state().standing.keywords, **files}
        # A budget is for one day's orders, and says nothing of the years that are replayed.
        keywords = {name: value for name, value in given.items() if name in taken - {"budget"}}
        with on_the_command_line():
            backtest(
                files["demand"],
                out=self.backtest_report.parent,
                config=self.project.config,
                progress=progress,
                language=language,
                tracking=False,
                **keywords,
            )
