"""What may be a speaker's name, as against a few words of prose."""

from __future__ import annotations

import re

LONGEST = 80  # characters
_MOST_WORDS = 6
_ROLES = re.compile(
    r"[A-Z]\d{0,3}|(?i:(speaker|spk|spkr|sp|participant|interviewer|interviewee|respondent|subject"
    r"|moderator|caller|agent|unknown|unknown speaker|int)[ _#-]{0,2}(\d{1,3}|[a-z])?)"
    r"|(Mrs?|Ms|Dr|Prof)\.?( [^\s,]+){1,4}"
)
_PARTICLES = frozenset("van von de der den la le da di del bin al of the".split())
# What a meeting's software adds to a name: "(she/her)", "[North]", "<ann@example.org>", "| Sales".
_ADDED = re.compile(r" ?(?:\([^()]*\)|\[[^\[\]]*\]|<[^<>]*>)| [|\u2013-] .*")
_ENDS_SENTENCE = re.compile(
    r"[?!\u2026;:\"\u201c\u201d]|[a-z]{5}\. |[,\u00ad-]$|(?<![JS]r)(?<=[a-z])\.$|^\|"
)
_COMMON_WORDS = frozenset(
    """i you he she it we they me him her us them my your his its our their this that these those
    there here what which who whom whose when where why how is are was were be been am has have had
    did does would could should shall must can not and but or nor because if then than as at by for
    from in into on to with about after before until till since around between over under say says
    said ask asks asked replied answered cried wrote told thought reads follows namely example
    yes no yeah okay ok oh um uh well so now please thanks thank hello hi right sure just
    like one two three four five first second third last next all some""".split()
)
_SOUNDS = re.compile(
    r"(?i)\b(music|applause|laugh|cheer|cough|sigh|noise|silence|pause|inaudible|crosstalk|unintel)"
)
_HEADINGS = re.compile(r"(?i)(chapter|part|section|act|scene|verse|chorus|bridge|refrain|page)\b")


def is_role(name: str) -> bool:
    """Such as "B", "Speaker 2" and "Dr Lee", which are labels wherever they stand."""
    return bool(_ROLES.fullmatch(name))


def _has_capitals(name: str) -> bool:
    return all(not word[0].islower() or word in _PARTICLES for word in name.split())


def is_name(name: str) -> bool:
    """Several words must have capitals, as "he said" has not."""
    return len(name.split()) == 1 or _has_capitals(name) or is_role(name)


def without_additions(name: str) -> str:
    return _ADDED.sub("", name).strip()


def may_be_name(name: str) -> bool:
    """People call themselves "ann lee", "Lee, Ann" or "+1 555 0100", but not "he said"."""
    if len(name) > LONGEST or is_role(name):
        return len(name) <= LONGEST
    core = without_additions(name)
    words = core.replace(",", " ").split()
    if not 0 < len(words) <= _MOST_WORDS or _ENDS_SENTENCE.search(core) or _HEADINGS.match(core):
        return False
    if len(words) > 1 and _has_capitals(core) and core[0].isalpha():
        return sum(word.lower() in _COMMON_WORDS for word in words) < 2  # "Mary So" is a name
    is_worded = any(letter.isalpha() for letter in core) or sum(map(str.isdigit, core)) > 6
    plain_words = (re.sub(r"['\u2019].*|\W", "", word).lower() for word in words)
    return is_worded and _COMMON_WORDS.isdisjoint(plain_words)


def looks_like_name(name: str) -> bool:
    """It has the capitals too, and is not what a subtitle says of a sound."""
    return may_be_name(name) and _has_capitals(without_additions(name)) and not is_sound(name)


def is_full_name(name: str) -> bool:
    """More than a word that has a capital because it starts a sentence."""
    is_marked = " " in name or name.isupper() or any(map(str.isdigit, name))
    return (is_role(name) and len(name) > 1) or (is_marked and looks_like_name(name))


def is_sound(name: str) -> bool:
    return bool(_SOUNDS.search(name))


def unwrapped(name: str) -> str:
    """Without the brackets, quotes or stars around it."""
    name = name.strip(" \t*")
    is_wrapped = name[:1] + name[-1:] in ("[]", "()", "<>", '""') and len(name) > 2
    is_one_pair = is_wrapped and (name[0] == '"' or name[0] not in name[1:].partition(name[-1])[2])
    return " ".join((name[1:-1] if is_one_pair else name).split())
