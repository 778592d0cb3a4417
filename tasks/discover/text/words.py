"""From text to words that can be compared. The lists are of the trade's language, and name no fault."""

import re
from collections.abc import Sequence
from unicodedata import normalize

STOP = "."
"""Stands for punctuation, or a word that says nothing: no phrase runs across it."""

_HAN = "\u3040-\u30ff\u3400-\u9fff"
_PIECE = re.compile(rf"([{_HAN}]+)|([^\W_{_HAN}]+(?:[/&.'][a-z](?![a-z]))*)|[^\s-]")
_IS_HAN = re.compile(f"[{_HAN}]")
_SHORTEST_TO_MEND, _TIMES_AS_COMMON = 6, 10

_GRAMMAR = """
    about above after again all along also an and another any approx approximately are around as at be because been
    before being below between both btw but by came can could did do does due during each for from further had has
    have having he her his if in into is it its just may more near no not of off ok on once one only onto or other
    our out over per same she should so some than that the their them then there these they this those through thru
    to too two under until up upon us very was we went were what when where which while will with within would yes
    left right hand lh rh inch inches"""
_PAPERWORK = """
    accomplished accordance action aircraft airplane amm applied assembly attached card carried check checked cmm
    completed complied condition corrected corrective defect discovered discrepancy drawing fabricated fault fim
    following found good iaw inspected inspection install installation installed ipc item job located location log
    maintenance manual mel mm new normal note noted number observed operation operational page part performed pn
    procedure reference reinstalled removal remove removed repair repaired replace replaced replacement report
    reported required revision satisfactory see serviceable sheet sn srm step task test tested time verified work"""
_CHINESE_PAPERWORK = re.compile(
    "检查|发现|更换|依据|根据|按照|参考|手册|完成|测试|正常|飞机|工卡|进行|报告|反映|航后|航前|过站|[的了和及与在并已]"
)
_SHORT_FORMS = """
    a/c:aircraft acft:aircraft assy:assembly batt:battery bhd:bulkhead blkhd:bulkhead brkt:bracket c/b:breaker
    c/w:complied capt:captain chk:check ck:check ckd:checked cks:check compt:compartment corr:corrosion crk:crack
    dmg:damage dwg:drawing elec:electrical emer:emergency emerg:emergency eng:engine f/a:attendant flt:flight
    fus:fuselage fwd:forward gen:generator horiz:horizontal hyd:hydraulic i.a.w:iaw i/b:inboard inbd:inboard
    inop:inoperative insp:inspection l/h:left ldg:landing lt:light lts:light lwr:lower maint:maintenance
    mx:maintenance o/b:outboard op:operational ops:operational otbd:outboard outbd:outboard p/n:pn pax:passenger
    pnl:panel press:pressure pwr:power qty:quantity r&r:replaced r/h:right r/r:replaced ref:reference rev:revision
    s/n:sn sta:station stab:stabilizer sys:system temp:temperature upr:upper vert:vertical vlv:valve xmtr:transmitter
    j/c:card w/c:card
"""
_IN_FULL = dict(pair.split(":") for pair in _SHORT_FORMS.split())
# British spellings first, then endings. A stem need not be a word: people are shown its commonest spelling.
_ENDINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=..)our(?=s?$|ed$|ing$|ation$)", "or"),
        (r"(?<=...)is(?=e[sdr]?$|ing$|ation$)", "iz"),
        (r"(?<=...)ization(?=s?$)", "ize"),
        (r"(?<=..[tb])re(?=s?$)", "er"),
        (r"(?<=..)ie[sd]$", "y"),
        (r"(?<=..[^su])s$", ""),
        (r"(?<=..[ou])sion$", "d"),
        (r"(?<=...)(ing|ed)$|(?<=....)(age|ure)$|(?<=...t)ion$", ""),
        (r"(?<=...)e$", ""),
        (r"(?<=..)(.)\1$", r"\1"),
    )
]


def stem(word: str) -> str:
    """
    >>> [stem(word) for word in ("corroded", "corrosion", "colours", "colored")]
    ['corrod', 'corrod', 'color', 'color']
    """
    for ending, replacement in _ENDINGS:
        word = ending.sub(replacement, word)
    return word


_SAYS_NOTHING = {*_GRAMMAR.split(), *map(stem, _PAPERWORK.split()), STOP}


def is_chinese(word: str) -> bool:
    return bool(_IS_HAN.match(word))


def words_in(text: str) -> list[str]:
    """Chinese has no spaces, so each pair of neighbouring characters is taken as a word.

    >>> words_in("Fwd. L/H 液压泵 P/N 12-3")
    ['fwd', '.', 'l/h', '液压', '压泵', 'p/n', '.', '.']
    """
    if text.isascii() and text.isalpha():
        return [text.lower() if len(text) > 1 else STOP]
    if not any(map(str.isalpha, text)):
        return [STOP]
    words: list[str] = []
    for han, word in _PIECE.findall(_CHINESE_PAPERWORK.sub(STOP, normalize("NFKC", text).casefold())):
        if len(han) > 1:
            words += map(str.__add__, han, han[1:])
        else:
            words.append(word if len(word) > 1 and not any(map(str.isdigit, word)) else STOP)
    return words


def meanings_of(words: Sequence[str], counts: Sequence[int]) -> list[str]:
    """Each word in full, stemmed, and with a slip of one letter mended; `STOP` if it says nothing."""
    stems = [word if is_chinese(word) else stem(_IN_FULL.get(word, word)) for word in words]
    totals = dict.fromkeys(stems, 0)
    for each, count in zip(stems, counts, strict=True):
        totals[each] += count
    mended = _slips(totals)
    return [
        STOP if word in _SAYS_NOTHING or (meaning := mended.get(each, each)) in _SAYS_NOTHING else meaning
        for word, each in zip(words, stems, strict=True)
    ]


def _slips(counts: dict[str, int]) -> dict[str, str]:
    """A letter dropped, added or swapped in a far commoner word. One changed is too often another word."""
    long = {word: count for word, count in counts.items() if len(word) >= _SHORTEST_TO_MEND}
    mended = {}
    for count, word in sorted((count, word) for word, count in long.items() if count >= _TIMES_AS_COMMON):
        swapped = [word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(1, len(word) - 1)]
        for slip in (*_without_a_letter(word), *swapped):
            if 0 < long.get(slip, 0) * _TIMES_AS_COMMON <= count:
                mended[slip] = word
    for slip, count in long.items():
        for word in _without_a_letter(slip):
            if long.get(word, 0) >= count * _TIMES_AS_COMMON:
                mended.setdefault(slip, word)
    return mended


def _without_a_letter(word: str) -> list[str]:
    return [word[:at] + word[at + 1 :] for at in range(1, len(word) - 1)]
