"""Planted faults, as three operators would write them up."""

import numpy as np
import pyarrow as pa
import pytest

from tasks.discover.text.corpus import corpus_of
from tasks.discover.text.grouping import group_narratives
from tasks.discover.text.words import STOP, meanings_of

ENGLISH = (
    [
        "hydraulic pump leaking|hyd pump leak|leakage at hydraulic pump",
        "cargo door latch jammed|latch of cargo door jams|cargo door latches jamming",
        "pitot probe heater inop|pitot probe heater inoperative|inoperative heater on pitot probe",
        "rudder hinge corroded|corrosion on rudder hinge|rudder hinges corroded",
        "nose tyre deflated|deflated nose tyre|nose tyres deflated",
        "wiper motor seized|seized wiper motor|wiper motors seizing",
        "fuel nozzle coked|coking in fuel nozzle|fuel nozzles coked",
        "landing light lens discoloured|ldg lt lens discolored|discoloured landing light lens",
    ],
    [
        "Submitted under the continuing analysis and surveillance programme of Northern, quality office copy: {}.",
        "{}. Released to line duty by the certifying engineer; company engineering holds the signed originals.",
        "Routine hangar visit, zonal walkround, customer representative present and informed. {}.",
    ],
    ["at night", "in rain", "after pushback", "on arrival", "at the stand", "in winter", "", "", "", ""],
)
CHINESE = (
    [
        "液压泵漏油|左侧液压泵漏油严重",
        "货舱门锁卡阻|后货舱门锁卡阻",
        "空速管加温失效|空速管加温失效告警",
        "方向舵铰链腐蚀|方向舵铰链有腐蚀",
        "前轮轮胎扎伤|前轮轮胎被扎伤",
        "雨刷马达不工作|雨刷马达不工作故障",
    ],
    [
        "航后例行绕机时机务人员发现{}，已上报质量部门备案。",
        "{}，依据维修方案处理后放行，详见工程指令。",
        "定检期间客户代表在场确认：{}",
    ],
    ["", "夜间", "雨天", ""],
)


@pytest.mark.parametrize("language", [ENGLISH, CHINESE], ids=["English", "Chinese"])
@pytest.mark.parametrize("names_operators", [True, False])
@pytest.mark.parametrize(("kinds", "size"), [(2, 40), (6, 400)])
def test_each_fault_is_one_group_whoever_wrote_it(language, names_operators, kinds, size):
    (faults, forms, asides), random = language, np.random.default_rng(5)
    fault, operator = random.integers(kinds, size=size), random.integers(len(forms), size=size)
    texts = [
        forms[writer].format(f"{random.choice(faults[kind].split('|'))} {random.choice(asides)}")
        for kind, writer in zip(fault, operator, strict=True)
    ]
    weights = corpus_of(pa.array(texts), operator * names_operators).weights
    groups = group_narratives(weights, np.arange(size), lambda: None)
    assert groups.min() == 0
    assert len(set(zip(fault, groups, strict=True))) == len(set(groups)) == kinds


def test_a_small_group_outside_the_sample_is_found_among_what_is_left():
    texts = ["galley oven cold", "seat belt frayed"] * 1500 + ["rudder hinge corroded"] * 4
    weights = corpus_of(pa.array(texts), np.zeros(len(texts), int)).weights
    assert np.bincount(group_narratives(weights, np.arange(len(texts)), lambda: None)).tolist().count(4) == 1


def test_spellings_slips_and_short_forms_are_one_word_and_other_words_stay_apart():
    same = [
        ("actuator", "actuators", "actautor", "actutor", "actuatorr"),
        ("pressurized", "pressurised", "pressurisation"),
        ("center", "centre"),
        ("forward", "fwd"),
        ("fire",),
        ("wire",),
        ("inboard",),
        ("onboard",),
    ]
    words = [word for group in same for word in group]
    counts = [50 if word in ("actuator", "inboard", "fire") else 1 for word in words]
    meaning = dict(zip(words, meanings_of(words, counts), strict=True))
    assert [len({meaning[word] for word in group}) for group in same] == [1] * len(same)
    assert len(set(meaning.values()) - {STOP}) == len(same)
