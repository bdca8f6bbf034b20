"""Match the names of columns and labels as people type them, and know what usual ones mean."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from casedata import periods
from casedata.numbers import STORED_NUMBER

_LISTED = 8
_QUOTED_CHARACTERS = 60


def _vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


DATE = _vocabulary("date dates daterep data datum fecha tarih дата 日期 日付 날짜 timestamp")
DAY = _vocabulary("day days tag tage jour jours giorno giorni dia dias dag")
WEEK = _vocabulary(
    "week weeks wk wks epiweek woche meldewoche kalenderwoche kw semaine settimana semana sem se ew"
)
MONTH = _vocabulary("month months monat mois mese mes maand")
QUARTER = _vocabulary("quarter quarters qtr quartal trimestre kwartaal")
YEAR = _vocabulary("year years yr jahr meldejahr annee anno ano anio jaar season saison temporada")
PERIODS = {
    periods.DAY: DAY,
    periods.WEEK: WEEK,
    periods.MONTH: MONTH,
    periods.QUARTER: QUARTER,
    periods.YEAR: YEAR,
}
TIME = DATE.union(*PERIODS.values(), _vocabulary("t time times zeit temps tempo tiempo"))
BEGINNING = _vocabulary(
    "start starting begin beginning commencing weekstart weekstartdate startdate beginn inicio"
)
ENDING = _vocabulary("end ending ended weekend weekending weekendingdate enddate ende fin")
COUNTED = _vocabulary(
    "case cases casi casos cas falle death deaths dead count counts n total new infected ill "
    "confirmed recovered positive tests admissions value id age"
)
KIND_OF_COUNT = _vocabulary("status type indicator variable measure metric outcome series")
_QUALIFIERS = _vocabulary(
    "iso mmwr cdc epi epidemiological epidemiologica calendar current report reporting of the "
    "no nr num number code"
)
_PERIOD_NAME = re.compile(f"(?:{'|'.join(_QUALIFIERS.union(*PERIODS.values()))}){{1,5}}")
COUNTRY = _vocabulary(
    "country countries countryterritory nation location entity land staat pays paese stato pais"
)
PROVINCE = _vocabulary(
    "province state region subregion county district admin2 city municipality prefecture canton "
    "territory governorate bundesland landkreis kanton provincia regione departement estado"
)
TOTAL = re.compile(
    r"(grand |sub ?)?total(e|s|es)?( .*)?|.* total|all( .*)?|both( sexes)?|sum|summe|(ins)?gesamt"
    r"|alle|overall|world|worldwide|global|national|nationwide|итого|всего|合计|合計"
)


def label_key(label: str) -> str:
    """What is left of a label once case, spacing and a closing full stop are set aside."""
    folded = unicodedata.normalize("NFKC", label).casefold().replace("_", " ")
    return " ".join(folded.split()).removesuffix(".")


def strip_accents(text: str) -> str:
    apart = unicodedata.normalize("NFKD", text)
    return unicodedata.normalize("NFC", "".join(c for c in apart if not unicodedata.combining(c)))


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", strip_accents(name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def means(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words_of(name))


def is_only(name: str, vocabulary: frozenset[str]) -> bool:
    return "".join(words_of(name)) in vocabulary


def period_named(name: str) -> str | None:
    """The shortest period in a name that says nothing else: ISO_YEAR, MMWR Week, weekofyear."""
    joined = "".join(words_of(name))
    if not _PERIOD_NAME.fullmatch(joined):
        return None
    for period, words in PERIODS.items():
        # Short words such as "se" and "mes" also stand inside longer ones.
        if means(name, words) or any(len(word) > 3 and word in joined for word in words):
            return period
    return None


def period_in(name: str) -> str | None:
    """As `period_named`, but also of "weeks since onset", or of columns joined as year+week."""
    letters = re.sub(r"\d+", " ", name)
    among_words = (period for period, words in PERIODS.items() if means(letters, words))
    return period_named(letters) or next(among_words, None)


def is_time(name: str) -> bool:
    return means(name, TIME) or period_named(name) is not None


def leads_with_time(name: str) -> bool:
    first, *rest = words_of(name)
    is_count = not COUNTED.isdisjoint(rest[:1]) or any(map(str.isdecimal, rest[:1]))
    return (first in TIME and not is_count) or period_named(name) is not None


def is_country(name: str) -> bool:
    return means(name, COUNTRY) or bool(re.match(r"countr|iso.?(code|a|[23]|$)", name.casefold()))


def is_total(label: str) -> bool:
    return TOTAL.fullmatch(label_key(label).removesuffix(":")) is not None


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """The position of the one name that `wanted` spells, the stricter spellings first."""
    for key in (str, label_key, _bare_key):
        target = key(wanted)
        matches = [position for position, name in enumerate(names) if key(name) == target]
        if len(matches) == 1:
            return matches[0]
    return None


def _bare_key(name: str) -> str:
    """A name without accents or punctuation, except the signs that tell <5 from 5+."""
    return "".join(words_of(name) + re.findall("[<>≤≥+%]", name)) or name


def shown(cell: str) -> str:
    return cell.removeprefix(STORED_NUMBER)


def quote(text: str) -> str:
    """A text from the file, cut to fit into a one-line message."""
    text = "".join(c if c.isprintable() else " " for c in shown(text)[: _QUOTED_CHARACTERS + 1])
    return f'"{text}"' if len(text) <= _QUOTED_CHARACTERS else f'"{text[:-1]}..."'


def listing(names: Sequence[str], like: str = "") -> str:
    """A few of the names, those that resemble `like` first."""
    close = get_close_matches(like, names[:5000]) if like else []
    first = list(dict.fromkeys([*close, *names[:_LISTED]]))[:_LISTED]
    rest = f" and {len(names) - len(first):,} more" if len(names) > len(first) else ""
    return ", ".join(map(quote, first)) + rest
