"""What a column's heading means, and what a user says of it, which wins."""

import functools
import re
from collections.abc import Mapping, Sequence

import attrs

from scfframe.base.composition import FRACTIONS, Amount, parse_amount
from scfframe.base.spelling import plain
from scfframe.errors import InputError
from scfframe.readers.account import IGNORE, Account, quoted
from scfframe.readers.labels import (
    GAUGE,
    VALUE,
    Label,
    as_words,
    liquid_in,
    read_label,
    take_states,
)
from scfframe.readers.mixtures import PURE, Blend, take_mixtures
from scfframe.readers.reading import letter
from scfframe.readers.roles import (
    DIMENSIONS,
    LIQUIDS,
    NAMES,
    OPTIONS,
    RESULTS,
    Role,
    find_unit,
    spelt_out,
)

BLANKS_AS_ABOVE, BLANKS_NONE = "blanks as above", "blanks none"

_ROLES = {plain(role): role for role in Role}
_ROLES |= {IGNORE: Role.IGNORED, "uncertainty": Role.UNCERTAINTY}
_LONGEST = 300
_QUANTITIES = (
    (Role.MELTING_POINT, r"t ?m|t ?fus|t ?melt|t ?s?lg|t ?slv|m\.?p\.?|melting (?:point|temp\w*)"),
    (Role.FUSION_ENTHALPY, r"(?:(?:d|δ|∆|delta) ?)?(?:h ?(?:fus|m)|fus ?h)|fusion enthalpy"),
    (Role.FUSION_ENTHALPY, r"(?:enthalpy|heat) of (?:fusion|melting)"),
    (Role.TEMPERATURE, r"temp[eé]ratur[ea]?s?|temp\.?|t|θ|t(?=k$)"),
    (Role.PRESSURE, r"pressures?|press?\.?|pression|presi[oó]n|druck|p"),
)
# A bare T_C may be a temperature in °C, which only the other columns can tell.
_CONSTANT = re.compile(
    r"(?:tc|t c(?= ?[/(\[ ]\W*k\b)|t ?crit\w*|[pv] ?c|p ?crit\w*|critical (?:temp|press|vol)\w*"
    r"|omega|ω|acentric factor|mw|molar mass|mol(?:ecular|\.)? ?(?:weight|wt|mass)"
    r"|cas(?: ?rn| no)?)\.?(?: ?[/(\[ ].*)?"
)
_SCALE = re.compile(r"(?:(?<=^t)|(?<=[ /(\[°][kc]))(?:90|68)\b(?![.,]\d)|\(?\bip?ts-?(?:90|68)\)?")
"""The 90 of T90 and K90 names the temperature scale."""
_DESCRIPTIONS = re.compile(
    r"\b(?:in|exp|expt|experimental|measured|absolute|abs|system|total|bubble|dew|extraction"
    r"|(?<!melting )point|equilibrium|operating|set(?:point)?|nominal|actual|gau?ge)\b"
)
_CALCULATED = re.compile(
    r"cal|cal[cd]\w*|pred\w*|model\w*|fit\w*|corr\w*|ideal|lit|literature|ref|low\w*|high|min|max"
    r"|parameter|enhancement|purity|aard|ard|dev|deviation|residual"
)
_SPREAD = (
    r"u[cr]?|s\.?d\.?|rsd|(?:std?|standard)\.? ?(?:dev\w*|err\w*)|std|σ|sigma|unc|uncertaint\w+"
    r"|err|error"
)
_UNCERTAINTY = re.compile(
    rf"(?<![^\W\d])(?:{_SPREAD})(?![^\W\d])|±|\b[dδ∆σu](?=y\d?\b)"
    r"|\b(?:relative|standard|combined|expanded)\b"
)


@attrs.frozen
class Heading:
    text: str
    role: Role = Role.IGNORED
    unit: str = ""
    """As written, for a role in `DIMENSIONS`."""
    amount: Amount = attrs.field(factory=Amount)
    subject: str = ""
    """The substance whose amount this is."""
    label: Label = attrs.field(factory=Label)
    """What holds for the whole column, such as the 308 K of "y at 308 K"."""
    relative: bool = False
    told: frozenset[str] = frozenset()
    """What the options say of it: that it is "chosen", its "role", its "unit"."""

    @property
    def clear(self) -> bool:
        """Whether every word was understood."""
        if self.role in DIMENSIONS:
            return not self.unit or find_unit(self.unit, self.role) is not None
        return not self.amount.words

    @property
    def description(self) -> str:
        """Its `subject`, unless that is its solvent or cosolvent."""
        subject = LIQUIDS.sub("", self.subject).replace("with", "").strip()
        return "" if subject == "co2" and self.label.mixtures else subject

    @property
    def only_conditions(self) -> bool:
        return bool(self.label) and self.role is Role.SOLUBILITY and self.amount == Amount()

    @property
    def is_vague(self) -> bool:
        """Whether it is only a number or a name, which could head anything."""
        is_stated = any(of for of, _ in self.label.facts) or "pure" in self.text.casefold()
        has_amount = any(each.number for each in self.label.mixtures)
        return self.only_conditions and not (is_stated or has_amount or self.told)

    @property
    def is_gauge(self) -> bool:
        return self.label.gauge or GAUGE.search(as_words(self.text)) is not None


@functools.lru_cache(maxsize=4096)
def parse_heading(cells: str) -> Heading:
    """The meaning of a heading, whose lines are parted by tabs. An unknown one is IGNORED."""
    text = cells.replace("\t", " ")
    if len(text) > _LONGEST:
        return Heading(text)
    # The corner of a table may name both of its axes: "P/MPa \ T/K".
    words = as_words(re.sub(r"(?<=[)\]])[¹²³⁴⁵⁶⁷⁸⁹]$", "", cells.partition("\\")[0]))
    words = _SCALE.sub("", words.strip("#*\"' ")).strip()
    if _CONSTANT.fullmatch(words.replace("¦", " ")):
        return Heading(text, Role.CONSTANT)
    mixtures, words = take_mixtures(words, heading=True)
    words = " ".join(words.replace("¦", " ").split())
    numbered = re.fullmatch(r"(.*\by|.*\dy)\d? ?\(?([2-5]\d\d(?:\.\d+)?)\)?", words)
    alone = re.fullmatch(rf"(?:co2\W*)?()({VALUE})", words)
    if number := alone or numbered:
        facts: dict[Role | None, str] = {None: number[2]}
        words = number[1]
    else:
        words = re.sub(rf"(?<!\d)(?<!\d )± ?{VALUE}", " ", words)
        found, words = take_states(re.sub(r"^y(?=\d{2,3}(\.\d+)? ?[k°c])", "y ", words))
        if any(len(values) > 1 for values in found.values()):
            return Heading(text)
        facts = {role: values[0] for role, values in found.items()}
    heading = _name(text, words) or _quantity(text, words) or _amount(text, words)
    rest = re.sub(r"\b(at|in|with|isotherm|isobar|system|sc|(sc)?co2|supercritical)\b", "", words)
    is_bare = not re.search(r"[\w%]", LIQUIDS.sub("", rest))
    if liquid := liquid_in(words) if "co2" not in words else "":
        facts[Role.SOLVENT] = liquid
    elif (is_bare or heading.role is Role.SOLUBILITY) and (named := LIQUIDS.findall(words)):
        mixtures += tuple(Blend(spelt_out(name)) for name in named if PURE not in mixtures)
    label = Label(tuple(facts.items()), mixtures)
    if label and is_bare:
        return Heading(text, Role.SOLUBILITY, label=label)
    return attrs.evolve(heading, label=label)


def no_headings(known: Mapping[str, str], start: str, account: Account) -> InputError:
    """Names only what is missing. `known` has a heading for each role that was found."""
    needed = {Role.TEMPERATURE: "T_K", Role.PRESSURE: "P_MPa", Role.SOLUBILITY: "y"}
    found = [f"{quoted(known[role])} is the {role}" for role in needed if role in known]
    if Role.LIQUID in known:
        found.append(f"{quoted(known[Role.LIQUID])} is the solubility")
        del needed[Role.SOLUBILITY]
    missing = [role for role in needed if role not in known]
    if not found or not missing:
        begins = f" (it begins {quoted(start, 100)})" if start else ""
        cause = f"no headings were found for a temperature, a pressure and a solubility{begins}."
        remedy = "Head the columns T_K, P_MPa and y, or say which each is."
        also = "Likewise --temperature-column and --pressure-column."
        return account.ask(cause, "solubility_column", (), remedy, "3", also=also)
    if Role.CALCULATED in known:
        found.append(f"{quoted(known[Role.CALCULATED])} is calculated, not measured")
    # A solubility in a liquid needs no pressure, so that is asked for later.
    role = max(missing, key=[Role.PRESSURE, Role.TEMPERATURE, Role.SOLUBILITY].index)
    cause = f"No {role} was found: {' and '.join(found)}, but no heading was found for the {role}."
    remedy = f"If it has one, head its column {needed[role]}, or say which column it is."
    return account.ask(cause, f"{role}_column", (), remedy, "3")


def _name(text: str, words: str) -> Heading | None:
    bare = re.sub(r" ?[(\[](?:-|name|text)?[)\]]$| name$| -$|[.:]$", "", words)
    return next((Heading(text, role) for role in NAMES if re.fullmatch(NAMES[role], bare)), None)


def _quantity(text: str, words: str) -> Heading | None:
    words = _DESCRIPTIONS.sub(" ", re.sub(r"^([tp])(exp|k$|mpa$|bar$)", r"\1 \2", words)).strip()
    for role, names in _QUANTITIES:
        # The name may be followed by its symbol: "Temperature, T (K)".
        pattern = rf"(10\^-?\d ?\*? ?)?(?:{names})(?![^\W_])(?:[ ,(]+(?:{names})(?![^\W_]))?(.*)"
        if match := re.fullmatch(pattern, words):
            unit = re.sub(r"(?<=[)\]]) ?[a-e]$", "", (match[1] or "") + match[2])
            heading = Heading(text, role, unit.strip(" ,/()[]:-."))
            tokens = re.findall(r"\w+", unit)
            # "P (MPa) bar" is a pressure whose unit is in doubt; "P sub (Pa)" is something else.
            if heading.clear or all(DIMENSIONS[role].find(token) for token in tokens):
                return heading
            is_word = len(words) - len(match[2]) > 3 and len(tokens) == 1
            return heading if is_word else Heading(text)
    return None


def _amount(text: str, words: str) -> Heading:
    words = re.sub(rf"(?<=[\w)]) ?± ?(?:{_SPREAD}|[dδ∆]y)\b(?: ?\(y\d?\))?", " ", words)
    if _UNCERTAINTY.search(words):
        amount = parse_amount(_UNCERTAINTY.sub(" ", words))
        relative = bool(re.search(r"\b(?:u ?r|rsd|relative)\b|%", words))
        # "Error (%)" is more often a model's than a measurement's.
        if set(amount.words) - {"r", "c"} or (relative and "err" in words):
            return Heading(text)
        return Heading(text, Role.UNCERTAINTY, amount=amount, relative=relative)
    cosolvent = LIQUIDS.search(words)
    amount = parse_amount(LIQUIDS.sub(" ", words))
    others = [word for word in amount.words if word not in ("cosolvent", "cos", "solute", "co2")]
    if any(_CALCULATED.fullmatch(word) for word in others):
        return Heading(text, Role.CALCULATED if amount.symbol else Role.IGNORED)
    names = [word for word in others if len(word) > 3 and re.fullmatch(r"[^\W\d][\w-]*", word)]
    unknown = tuple(word for word in others if word not in names)
    said = attrs.evolve(amount, words=unknown)
    is_solubility = amount.symbol in ("y", "s", "solubility") and "conc" not in words
    if cosolvent and amount.symbol == "x" and words[: cosolvent.start()].endswith(" in "):
        is_solubility = True
    if {"cosolvent", "cos"} & set(amount.words) or (cosolvent and not is_solubility):
        is_amount = amount.symbol or amount.basis or re.search("%|frac|amount|content", words)
        if names or not is_amount:
            return Heading(text)
        if amount.basis is None and amount.size == 1 and "fraction" in words:
            said = attrs.evolve(said, basis=FRACTIONS[0])
        subject = spelt_out(cosolvent[0]) if cosolvent else ""
        return Heading(text, Role.COSOLVENT_AMOUNT, amount=said, subject=subject)
    subject = " ".join([cosolvent[0], *names] if cosolvent else names)
    if "solute" in amount.words:
        subject = subject or "solute"
    elif "co2" in amount.words and amount.symbol in ("x", "y", "w", "") and " in " not in words:
        subject = subject or "co2"
    if amount.symbol == "x" and unknown == ("gas",):
        return Heading(text, Role.LIQUID, amount=attrs.evolve(said, words=()), subject="gas")
    if amount.symbol == "x" and not unknown:
        return Heading(text, Role.LIQUID, amount=said, subject=subject)
    by_letter = amount.symbol in ("s", "w") and not unknown and (amount.basis or not names)
    by_word = amount.basis in FRACTIONS and "frac" in words
    if amount.symbol in ("y", "solubility") or by_letter or by_word:
        is_liquid = subject == "liquid" or (subject == "co2" and not amount.symbol)
        role = Role.LIQUID if is_liquid else Role.SOLUBILITY
        return Heading(text, role, amount=said, subject=subject)
    return Heading(text, amount=said, subject=subject)


def corrected(headings: Sequence[Heading], account: Account) -> tuple[Heading, ...]:
    """`headings`, with all that the options say of columns."""
    result = list(headings)
    for role in OPTIONS:
        if (wanted := account.given(role, "column")) is not None:
            places = [i for i, h in enumerate(headings) if plain(h.text) == plain(wanted)]
            for place in places or [i for i in range(len(headings)) if str(i + 1) == wanted]:
                result[place] = _told(_with_role(headings[place], role), "chosen")
    for place, heading in enumerate(result if account.options.read_as else ()):
        names = [letter(place), str(place + 1)] + [heading.text] * (len(heading.text) > 1)
        for part in sorted(account.said_of(*names), key=lambda part: plain(part) not in _ROLES):
            result[place] = _with_part(result[place], part, account)
    return tuple(result)


def _told(heading: Heading, what: str) -> Heading:
    return attrs.evolve(heading, told=heading.told | {what})


def _with_role(heading: Heading, role: Role) -> Heading:
    if role in DIMENSIONS and heading.role is not role:
        # The unit of an unknown heading is its last word, as in "Oven (°C)".
        last = re.split(r"[ (\[/_]", plain(heading.text).strip(")] "))[-1]
        return Heading(heading.text, role, last if find_unit(last, role) else "", told=heading.told)
    if role is Role.COSOLVENT_AMOUNT and heading.role is not role:
        named = [each.name for each in heading.label.mixtures] or [heading.subject]
        heading = attrs.evolve(heading, subject=named[0], label=Label())
    return attrs.evolve(heading, role=role)


def _with_part(heading: Heading, part: str, account: Account) -> Heading:
    words, own = plain(part), heading.label
    if words in _ROLES:
        return _told(_with_role(heading, _ROLES[words]), "role")
    if words in (BLANKS_AS_ABOVE, BLANKS_NONE):
        return _told(heading, words)
    if heading.role in DIMENSIONS and find_unit(part, heading.role):
        return _told(attrs.evolve(heading, unit=part), "unit")
    said, unit = read_label(part), parse_amount(words)
    if unit.basis and not unit.words and not said.mixtures:
        return _told(attrs.evolve(heading, amount=unit), "unit")
    if heading.role is Role.COSOLVENT_AMOUNT and not re.search(r"\d ?%", words):
        return attrs.evolve(heading, subject=part)
    if heading.role not in (*RESULTS, Role.IGNORED) or not (said.facts or said.mixtures):
        raise account.error(
            f"{quoted(part)} says nothing of the column {quoted(heading.text)}.",
            "Give a role, a unit, a state such as '308 K' or a mixture such as '4 mol % acetone'.",
        )
    mixtures = said.mixtures or own.mixtures
    if len(own.mixtures) == len(mixtures) == 1 and not mixtures[0].name and mixtures[0] != PURE:
        mixtures = (attrs.evolve(mixtures[0], name=own.mixtures[0].name),)
    facts = tuple((dict(own.facts) | dict(said.facts)).items())
    role = heading.role if heading.role in RESULTS else Role.SOLUBILITY
    label = attrs.evolve(own, facts=facts, mixtures=mixtures, doubts=())
    subject = "" if said.mixtures else heading.subject
    return _told(attrs.evolve(heading, role=role, label=label, subject=subject), "role")
