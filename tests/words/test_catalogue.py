"""Every Spanish message, in the words of every built-in standard."""

import re
from string import Formatter

import pytest

from modelgen.messages import areas, catalogue, template
from modelgen.messages.spanish import noun, plural
from modelgen.rulebook import builtin_names, builtin_standard
from tests.words.countries import foreign_words

MESSAGES = {f"{area}.{name}": entry for area in areas() for name, entry in catalogue(area).items()}
DIALECTS = {name: builtin_standard(name).dialect for name in builtin_names()}
QUOTED = re.compile(r"""'[^']*'|"[^"]*"|\[[^\]]*\]|\{\{.*?\}\}(?: \}\})?""")

# Words that have the gender of a term in their message, and were read and found to belong to another noun.
# Where one does belong to the term, reword the message, or add the adjective to modelgen/messages/spanish.py.
BELONG_ELSEWHERE = {
    "capacity.way_note": "añadido",
    "clause.timer": "él",
    "columns.no_depth": "complételos, vacíos",
    "columns.outfalls_added": "fijarlo",
    "columns.terrain_added": "otro",
    "criterion.crossing_cover_m": "cruza",
    "design.no_lots": "aguas",
    "existing.survey_equipment": "revíselos",
    "footway.garages": "una",
    "footway.garages_one": "una",
    "footway.route": "cercanos",
    "init.network_aside": "conservarlos, déjelo",
    "inp.note_snapshot": "cerradas",
    "input.unknown_manhole": "parecido",
    "landxml.no_loads": "líquidos",
    "loads.no_flow_drawn": "indíquelo",
    "pins.assumed_well": "los de",
    "remedy.regulator": "vierta",
    "sav.station_note": "alto",
    "station.over_inlet": "bájela",
    "station.timer_added": "él",
    "steer.no_terrain": "revisarlos",
}
_POINTING = (
    r"(?:un|algun|ningun|otr|amb|tod|cuy|mism|propi|cercan|nuev|baj|alt|llen|vací|\w{{2,}}(?:ad|id)|\w+[^\W\d]rl|"
    r"\w*[áéíóú]\w*[ae]l)(?:{0})|l(?:{0}) (?:que|de|del|cual|cuales|demás|más)|(?:{1})(?: (?:que|de|cual|más))?"
)
POINTING = {
    False: _POINTING.format("os?", "él|ellos|el(?= (?:que|de|cual|más))"),
    True: _POINTING.format("as?", "ellas?"),
}
ARTICLE = r"el|los|la|las|un|una|unos|unas|del|al|su|sus|cada|de|con|sin|por|como|este|esta|ese|esa"


def prose(text):
    return re.sub(r"\{[^{}]*\}", "#", QUOTED.sub("#", text)).lower()


@pytest.mark.parametrize("standard", DIALECTS)
def test_no_message_has_another_countrys_word(standard):
    found = {key: foreign_words(template(key, DIALECTS[standard]), standard) for key in MESSAGES}
    assert {key: words for key, words in found.items() if words} == {}


@pytest.mark.parametrize("standard", DIALECTS)
def test_values_quotations_keys_and_clauses_stay_as_written(standard):
    def kept(text):
        fields = [name for _, name, _, _ in Formatter().parse(text) if name]
        cited = re.findall(r"(?:§|art\. |tabla |ec\. |ecuación |EPANET |numeral )[\d.]+|\b[a-z]+[_.][a-z]\w+", text)
        return fields, QUOTED.findall(text), cited

    assert [
        key for key, entry in MESSAGES.items() if kept(template(key, DIALECTS[standard])) != kept(entry["es"])
    ] == []


def test_a_mexican_word_with_two_meanings_has_only_the_glossarys():
    """A wet well is a "cárcamo", a valve pit a "cámara", an expense a "costo" and a template a "modelo"."""
    meanings = {
        r"pozos?": r"manhole|drop|from and to",
        r"gastos?": r"flow|load|demand|L/s|sewage|peak|deliver|flush|pump|discharg|shut-off",
        r"plantillas?": r"invert|level|depth|inlet",
        r"registros?": r"cleanout|box",
    }
    assert [
        key
        for key, entry in MESSAGES.items()
        for spanish, english in meanings.items()
        if re.search(rf"\b{spanish}\b", prose(entry["es"])) and not re.search(english, entry["en"], re.IGNORECASE)
    ] == []


def loose_words(mexican, local, terms):
    """Those left in a term's old gender: beside it, or pointing back to it from further on."""
    found = set()
    for old, new in terms:
        (old, was_feminine), (new, feminine) = noun(old), noun(new)
        if feminine == was_feminine or not re.search(rf"\b({old}|{plural(old)})\b", mexican):
            continue
        vowel, articles = ("a", "la|una") if was_feminine else ("o", "el|del|al|un|este|ese|ningún|algún|primer")
        for term in re.finditer(rf"\b({new}|{plural(new)})\b", local):
            before, after = local[: term.start()], local[term.end() :]
            found.update(re.findall(rf"\b(?:{articles}|\w+{vowel}s?)(?= (?:sus? |dos )?$)", before))
            found.update(re.findall(rf"^ (?:# )?(?:(?:no|más|muy|es|son|están?|quedan?) )*(\w+{vowel}s?)\b", after))
            for word in re.finditer(rf"\b(?:{POINTING[was_feminine]})\b", after):
                # It is not loose if it follows an article or a noun of its own, or comes before one.
                own = re.search(rf"\b({ARTICLE}|\w+{vowel}s?) $", after[: word.start()]) and word[0] not in (
                    "él",
                    "ellos",
                )
                if not own and not re.match(rf" \w+{vowel}s?\b", after[word.end() :]):
                    found.add(word[0])
    return found - {
        "para",
        "cada",
        "hasta",
        "contra",
        "hacia",
        "como",
        "solo",
        "bajo",
        "pero",
        "cuando",
        "no",
        "dos",
        "la",
        "los",
    }


def test_what_agrees_with_a_term_follows_its_gender():
    loose = {}
    for dialect in DIALECTS.values():
        for key, entry in MESSAGES.items():
            if (local := template(key, dialect)) != entry["es"]:
                words = loose_words(prose(entry["es"]), prose(local), dialect.terms)
                loose.setdefault(key, set()).update(words - set(BELONG_ELSEWHERE.get(key, "").split(", ")))
    assert {key: ", ".join(sorted(words)) for key, words in loose.items() if words} == {}


@pytest.mark.parametrize(
    ("mexican", "wrong"),
    [
        ("Hay un pozo inundado.", "inundado"),
        ("Falta el pozo {id}. Agréguelo.", "agréguelo"),
        ("El pozo {id} es hondo.", "hondo"),
        ("Se omiten los pozos a los que nada llega.", "los que"),
        ("Nada llega al pozo ni sale de él.", "él"),
        ("Aquellos pozos no tienen cota.", "aquellos"),
        ("La atarjea no cabe: hay que moverla.", "moverla"),
    ],
)
def test_a_wrong_agreement_would_be_found(mexican, wrong):
    chile = DIALECTS["nch-chile"]
    assert loose_words(prose(mexican), prose(chile.template(mexican)), chile.terms) == {wrong}


def test_a_number_in_a_sentence_takes_the_comma_unless_it_is_cited_or_typed():
    """Write a quantity before its unit or after a symbol, as in "M = 3.8", or give it as a value."""
    cited = r"(§|art\. |tabla |ec\. |ecuación |numeral |EPANET |como (en )?|=|unidades \()[\d.]+"
    left = {key: re.sub(cited, "", QUOTED.sub("", template(key, DIALECTS["nch-chile"]))) for key in MESSAGES}
    assert [key for key, text in left.items() if re.search(r"\d\.\d", re.sub(r"\{.*?\}", "", text))] == []
    assert [key for key, entry in MESSAGES.items() if re.search(r"\d,\d", entry["es"])] == []


def test_english_names_limits_as_minimum_and_maximum():
    assert [
        key for key, entry in MESSAGES.items() if re.search(r"(?<!at )\bleast\b|greatest", prose(entry["en"]))
    ] == []
