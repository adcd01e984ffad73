"""One declaration is enough for a setting, and nothing can be left out of it unnoticed."""

import inspect
import json
import pydoc
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated

import jedi
import pytest
import typer
from typer.testing import CliRunner

import orderpoint
from experiments.backtesting.settings import BacktestSettings
from experiments.inputs import Inputs
from experiments.settings import Assumption, Group, PlanSettings, Section, Setting
from experiments.settings.values import Chance
from experiments.tracking.records import conditions_of
from forecasting.panel import DemandPanel
from orderpoint.api.public import public
from orderpoint.cli.flags import with_flags
from orderpoint.cli.help_pages import load_command
from orderpoint.config import load_arguments
from orderpoint.jobs import JOBS, PLAN
from orderpoint.writing.assumptions import assumptions
from orderpoint.writing.language import LANGUAGES

ROOT = Path(orderpoint.__file__).parents[1]
FUNCTIONS = [job for job in JOBS if job.name in orderpoint.__all__]


def by_name(job):
    return job.name


class WithScrap(PlanSettings):
    scrap_rate: Annotated[
        Chance | None,
        Assumption("What arrives broken.", Group.COSTS, label="Scrap", condition=True),
    ] = None


SCRAP = replace(PLAN, sections=(WithScrap,), common=("items", "lead_time"))


def test_a_new_setting_is_a_flag_with_help():
    app, seen = typer.Typer(), []

    @app.command()
    @with_flags(SCRAP)
    def command(**flags):
        seen.append(load_arguments(SCRAP, None, flags)[WithScrap].scrap_rate)

    CliRunner().invoke(app, ["--scrap-rate", "2%"])
    assert seen == [0.02]
    assert re.search(
        r"--scrap-rate +SHARE +What arrives", CliRunner().invoke(app, ["--help"]).output
    )


def test_a_new_setting_is_a_keyword_with_help_and_a_key_of_the_file():
    @public(SCRAP)
    def function(config=None, **keywords):
        """Do nothing.

        Args:
            config: A file.
        """
        return SimpleNamespace(notes=(), got=load_arguments(SCRAP, config, keywords)[WithScrap])

    Path("s.toml").write_text('scrap-rate = "3%"')
    assert function(scrap_rate=0.02).got.scrap_rate == 0.02
    assert function("s.toml").got.scrap_rate == 0.03
    assert "scrap_rate=None" in pydoc.render_doc(function)
    assert "scrap_rate: What arrives broken." in pydoc.render_doc(function)


def report(settings, language="en"):
    inputs = Inputs(DemandPanel.from_array([[1.0, 2.0]]))
    return dict(assumptions(inputs, settings, "tsb", LANGUAGES[language]))


def test_a_new_setting_has_its_line_in_the_report_and_its_place_in_compare():
    settings = WithScrap(scrap_rate=0.02, fill_rate=0.9)
    assert report(settings)["Scrap"] == "2.0%"
    assert "Scrap" not in report(WithScrap())
    assert conditions_of(settings) == "unmet backorder, scrap_rate 0.02"


def test_the_report_words_every_kind_of_value():
    settings = BacktestSettings(
        two_bin=True, abc_cuts="0.7,0.9", routes={"sea": "1m+2w"}, budget=1500, test_periods=6
    )
    lines = report(settings)
    assert lines["Policy of C items"] == "Two bins"
    assert (lines["A and B end at"], lines["Routes"]) == ("70.0%; 90.0%", "sea 1m + 2w")
    assert (lines["Budget for today's orders"], lines["Periods replayed"]) == ("1,500.00", "6")
    assert report(settings, "fr")["Fin des classes A et B"] == "70,0\xa0%\xa0; 90,0\xa0%"


def test_conditions_are_written_as_the_first_release_wrote_them():
    stored = json.loads((ROOT / "tests/release/0.1.0/stored_settings.json").read_bytes())
    assert conditions_of(BacktestSettings(**stored)) == (
        "lead_time 3m, lead_time_std 1w, review_period 1 mois, unmet backorder, order_cost 60.0, "
        'holding_rate_per_year 0.2, shortage_cost 100.0, routes {"local": ["1m"], "tender": '
        '["2m", "30d"]}, supplier_order_cost 200.0'
    )


def test_a_field_that_is_not_declared_in_full_cannot_be_defined():
    with pytest.raises(TypeError, match=r"Bare\.size is not declared"):

        class Bare(Section):
            size: int = 1

    with pytest.raises(TypeError, match=r"size: Annotated\[TYPE, Assumption"):

        class Unreported(PlanSettings):
            size: Annotated[int, Setting("A size.", Group.COSTS)] = 1


def test_a_job_cannot_name_a_setting_that_it_lacks_or_have_one_twice():
    with pytest.raises(TypeError, match="has no setting lead_tim"):
        replace(PLAN, common=("lead_tim",))
    with pytest.raises(TypeError, match="has two settings called"):
        replace(PLAN, sections=(PlanSettings, WithScrap))


def sections(base=Section):
    for section in base.__subclasses__():
        if section.__module__.startswith(("orderpoint.", "experiments.")):
            yield from (section, *sections(section))


def test_every_setting_is_offered_by_a_job_and_read_by_some_code():
    files = (path for name in ("orderpoint", "experiments") for path in (ROOT / name).rglob("*.py"))
    read = {name for path in files for name in re.findall(r"\.(\w+)", path.read_text("utf-8"))}
    declared = {name for section in sections() for name in section.model_fields}
    assert declared - {each.name for job in JOBS for each in job.keywords} == set()
    assert declared - read == set()


@pytest.mark.parametrize("job", FUNCTIONS, ids=by_name)
def test_a_functions_own_arguments_are_flags_and_are_described(job):
    function = getattr(orderpoint, job.name)
    parameters = inspect.signature(function).parameters
    keywords = {name for name, each in parameters.items() if each.kind == each.KEYWORD_ONLY}
    assert keywords - {each.name for each in load_command(job.name).params} <= {"progress"}
    assert [name for name in parameters if f"\n    {name}: " not in function.__doc__] == []


def test_an_editor_completes_every_keyword_without_running_anything():
    project = jedi.Project(ROOT, smart_sys_path=False, sys_path=[str(ROOT)])
    for job in FUNCTIONS:
        (signature,) = jedi.Script(
            f"import orderpoint\norderpoint.{job.name}(", project=project
        ).get_signatures()
        assert {each.name for each in signature.params} >= {each.name for each in job.keywords}


@pytest.mark.parametrize("job", JOBS, ids=by_name)
def test_every_choice_is_taken_in_any_case(job):
    for each in job.keywords:
        value_type = each.type.element if each.type.is_mapping else each.type
        for choice in value_type.choices:
            typed = f"k={choice.upper()}" if each.type.is_mapping else choice.upper()
            assert each.type.tidy(typed) == ({"k": choice} if each.type.is_mapping else choice)


def test_percentages_and_choices_work_as_flags_keywords_and_keys(cli):
    rows = "".join(f"A,2020-{month:02}-01,{month}\n" for month in range(1, 13))
    Path("d.csv").write_text(f"item,date,quantity\n{rows}")
    values = {"service_level": "97.5%", "policy": "RT", "period": "Month", "model": "TSB"}
    values |= {"lead_time": "1M", "decimal": "Point"}
    Path("s.toml").write_text("".join(f'{name} = "{value}"\n' for name, value in values.items()))
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in values.items()]
    assert cli("plan", "d.csv", *flags, "--no-tracking", "--out", "flags").status == 0
    orderpoint.plan("d.csv", config="s.toml", tracking=False, out="keys")
    plan = orderpoint.plan("d.csv", **values, tracking=False, out="keywords")
    assert plan.table[["service_level", "policy"]].to_numpy().tolist() == [[0.975, "rt"]]
    assert len({Path(out, "plan.csv").read_text() for out in ("flags", "keys", "keywords")}) == 1


def test_the_help_of_plan_opens_with_what_most_people_need(cli):
    first_panel = cli("plan", "--help").out.split("Options")[1].split("--help")[0]
    shown = re.findall(r"^\W (--[a-z-]+)", first_panel, re.M)
    assert {"--items", "--lead-time", "--service-level", "--out"} <= set(shown)
    assert len(shown) <= 10
