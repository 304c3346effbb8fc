import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import BadInput
from adapters.rate import parse_duration
from crawler.members import Rule, Terms
from crawler.members.folding import HALF_SPACE
from crawler.members.terms import check_term


@pytest.mark.parametrize(
    ("term", "found", "missed"),
    [
        (
            "physics",
            [
                "Physics!",
                "I do #physics",
                "\uff30\uff28\uff39\uff33\uff29\uff23\uff33",
                "\u269b\ufe0fphysics",
                "私はphysicsが好き",
            ],
            ["astrophysics", "physics2"],
        ),
        ("#physics", ["physics", "#Physics"], ["#biophysics"]),
        ("physic*", ["physicist", "physic"], ["metaphysics"]),
        (
            "dark matter",
            ["Dark\n matter", "#dark #matter", "#DarkMatter"],
            ["dark matters", "darkmatter", "matter dark"],
        ),
        ("straße", ["STRASSE"], ["strassen"]),
        ("café", ["cafe\u0301", "cafe", "CAFÉ"], ["cafes"]),
        ("sociolog*", ["Socióloga", "Sociológus", "#DigitalSociology"], ["socjologia"]),
        ("*wissenschaft*", ["Politikwissenschaftlerin", "Wissenschaft"], ["Wissen schafft"]),
        ("*physics", ["astrophysics", "physics"], ["astrophysicsts"]),
        ("lodz", ["Łódź"], []),
        ("κοινωνιολογος", ["Κοινωνιολόγος"], []),
        ("мои", ["Мои книги"], ["мой"]),
        ("かき", ["かき"], ["かぎ"]),
        ("علم", ["عِلْم"], []),
        ("high energy", ["high-energy", "high\u2011energy"], ["highenergy"]),
        ("post-doc", ["post doc", "Post-Doc", "#PostDoc"], ["post"]),
        ("physics", ["#TheoreticalPhysics", "#physics_today", "#AIPhysics", "#Physics2024"], ["GeoPhysics"]),
        ("phd", ["#PhD", "#PhDLife", "#my_PhDLife"], ["#GraphDesign"]),
        ("oeuvre", ["Œuvre"], []),
        ("مردم پژوه", [f"مردم{HALF_SPACE}پژوه"], ["مردم"]),
        (f"مردم{HALF_SPACE}پژوه", [f"مردم{HALF_SPACE}پژوه", "مردم پژوه", "مردمپژوه"], ["مردم"]),
        ("فیزیک", ["فيزيك", f"فیزیک{HALF_SPACE}پژوه"], ["ژئوفیزیک"]),
        ("istanbul", ["İstanbul"], []),
        ("物理", ["素粒子物理学者"], ["物 理"]),
        ("물리", ["물리학자는"], []),
        ("कम", ["बहुत कम है"], ["कमी"]),
        ("c++", ["C++ and C", "c++20"], ["c", "abc++"]),
        ("a.c", ["a.c"], ["abc"]),
        ("(a+)+$", ["(a+)+$"], ["a" * 5000 + "!"]),
        ("ab", ["abab ab"], ["abab"]),
    ],
)
def test_what_a_term_finds(term, found, missed):
    terms = Terms(["unrelated", term])
    assert [text for text in found + missed if terms.are_in([None, text])] == found


def test_a_phrase_does_not_run_from_one_field_into_the_next():
    assert not Terms(["dark matter"]).are_in(["dark", "matter"])


@pytest.mark.parametrize("term", ["", " ", "#", "*", "# *"])
def test_a_term_with_no_word_is_refused(term):
    with pytest.raises(BadInput, match="holds no word"):
        Terms([term])


@pytest.mark.parametrize(
    "term", ["-bot", "\u2013bot", "NOT bot", "physics -bot", "physics NOT bot", "a AND NOT bot"]
)
def test_a_negation_is_refused_and_points_to_exclude(term):
    with pytest.raises(BadInput, match="write --exclude bot"):
        check_term(term)


@pytest.mark.parametrize("term", ['"-bot"', "covid-19", "not a bot", "-273", "*wissenschaft*"])
def test_what_only_looks_like_a_negation_is_a_term(term):
    check_term(term)
    assert Terms([term]).are_in([term.strip('"*')])


@given(st.text(min_size=1, max_size=20))
def test_any_term_is_refused_or_finds_itself(term):
    try:
        terms = Terms([term])
    except BadInput:
        return
    assert terms.are_in([f"so {term} then"])


@pytest.mark.parametrize(
    ("host", "handle", "taken"),
    [
        ("uni.example", None, True),
        ("uni.example:8443", None, True),
        ("social.uni.example", "Ann@uni.example", True),
        ("other.example", "ann@sub.uni.example", False),
        ("appview.example", "ann.uni.example", True),
        ("appview.example", "ann.myuni.example", False),
    ],
)
def test_who_lives_on_a_host(host, handle, taken):
    assert Rule(hosts=frozenset({"uni.example"})).takes_host(host, handle) is taken


@given(st.integers(0, 999), st.integers(0, 999))
def test_a_duration_adds_its_parts(hours, minutes):
    assert (
        parse_duration(f"{hours}h{minutes}m")
        == parse_duration(f" {hours} Hours {minutes} min")
        == 3600 * hours + 60 * minutes
    )


@pytest.mark.parametrize("text", ["", "8", "h", "-1h", "1.h", "8 o'clock", "1h" * 99])
def test_what_is_no_duration(text):
    with pytest.raises(BadInput, match="not a duration"):
        parse_duration(text)
