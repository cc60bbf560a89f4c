"""What a label says: a title, a sheet's name, a line above some rows, a heading or a footnote."""

import functools
import re
from collections.abc import Iterable

import attrs

from scfframe.base.composition import MASS_RATIO, MOLALITY, PER_VOLUME, Amount, parse_amount
from scfframe.base.spelling import plain
from scfframe.readers.mixtures import MENTION, SOME, Blend, take_mixtures
from scfframe.readers.numbers import take_mark
from scfframe.readers.roles import LIQUIDS, STATE, Role, find_unit, is_gas, spelt_out

TITLE = re.compile(r"(?i)\W*(?:table|tab\.) ?s?\d(?!.*\bcont)|.*\bsolubilit\w+ of\b")
VALUE = r"-?\d+(?:[.,]\d+)?"
GAUGE = re.compile(r"(?<!pressure )\bgau?ge\b|pressure gau?ge(?= ?[(/\[])|überdruck|overpressure")

_LONGEST = 600
_UNITS = {
    Role.TEMPERATURE: r"k|kelvin|(?:°|deg|o(?=c)) ?[cf]|c(?= ?(?:$|[)\],;¦]))|(?<=\d\d)c\b",
    Role.PRESSURE: r"[mk]pag?|bar[ag]?|atm|psi[ag]?",
}
_SYMBOLS = {Role.TEMPERATURE: "t|temp|temperatures?", Role.PRESSURE: "p|pressures?"}
_STATES = {
    role: re.compile(
        rf"(?:\b(?:{_SYMBOLS[role]})(?: ?[/(\[,]? ?(?P<before>{unit})[)\]]? ?[=:]?| ?[=:]"
        rf"|(?=\d{{2,3}}\b(?![.,]?\d*\))|[\d.]+(?:{unit}))) ?\(?|(?<![\w.,^±-]))"
        rf"(?P<value>{VALUE})(?: ?± ?{VALUE})?\)?(?: ?(?P<after>{unit})\b)?".replace(" ?", "[ ¦]?")
    )
    for role, unit in _UNITS.items()
}
_SEVERAL = {
    role: re.compile(
        rf"(?:(?:(?<![\w.^])(?=\d\d|{digit}){VALUE} ?(?:{_UNITS[role]})?"
        r"(?:,? ?(?:and|to|or|&) ?\(?|[-/;¦]|, ))+|up to |above |below )"
        rf"{VALUE}\)? ?(?:{_UNITS[role]})\b"
    )
    # The 2 of "Run 2, 308 K" starts no list.
    for role, digit in ((Role.TEMPERATURE, "$"), (Role.PRESSURE, "[5-9]"))
}
_KEYED = re.compile(
    r"(?i)(?:^|(?<=[\t,;#]))\s*(solute|compound|solvent|fluid|source|reference|lab|other solid"
    r"|co-?solvent|modifier)\s*[:=]\s*(\S.*?)(?=[\t;]|, |$)"
)
_KEYS = {"compound": "solute", "fluid": "solvent", "reference": "source", "lab": "source"}
_SOLUTE = re.compile(
    r"(?i)solubilit(?:y|ies)(?: data| values)?(?:,? \(?[^\s(),]{1,3}[^a-z]{0,12}\)?,?)? (?:of|for) "
    r"(?:solid |pure )?(\S.*?)(?= \(\d\)| \([^a-z]*[yx]\d?\b| \(\w+[/ ]|,? (?:in|at|with|as|from)\b"
    r"|[,.;:] |\t|\.?$)"
)
_NUMBERED = re.compile(r"(?<=\(1\)) ?\+ ?([^+]+?) \(2\)|([^+:.]+?) \([12]\) ?\+ ?(?=CO[2₂])")
_NO_SOLUTE = re.compile(r"(?i)^(an?|the|some|two|three|our|this|various|solids?)\b| and |\w[^s]s$")
# What follows these words is about the apparatus or the substance, not about the points.
_ASIDE = re.compile(
    r"(?:[\d.,]+ ?\S{1,4} )?(?:\bu[rc]? ?\(|uncertaint|\bmelt|\bcritical|\b(?:t[mcb]|pc|m\.?p)\b"
    r"|\broom\b|ambient|within|accura|purity|\ba?ard\b|\brsd\b|deviation|\berror"
    r"|reproducib|molar mass)"
    r".*?(?=(?:\bwith|\+) (?:[\d.]+ ?(?:mol|wt|%)|[a-z\d-]+(?:ol|one)\b)|$)"
)
_HANDLING = re.compile(
    r"\b(?:wash|rins|collect|trap|analy[sz]|recrystall|flush|dilut|calibrat|dried|stored|hplc|uv\b)"
)
_ELSEWHERE = re.compile(
    r"residual|impurit|moisture|[<≤]|\b99\.\d+ ?\D{0,5}%.*%|\bcompare\b|\bin table"
)
_IN_LIQUID = re.compile(rf"\bin (?:pure )?({LIQUIDS.pattern})(?! ?[+/-]| and| or|,? \S*\d ?%)")
_FLUID = re.compile(
    r"(?<![^\W\d])(?:sc-? ?)?co2\b(?! solubility)|(?:\b(?:in|supercritical|subcritical"
    r"|compressed|near-critical"
    r"|pure|liquid|sc)[ -]|^)(?=(?P<other>(?:nitrous |sulfur )?[a-z\d,-]+))"
)
_JOINED = re.compile(r"co2 ?(\+|with|containing) ?(?!an?\b|the\b)([a-z][\w-]{2,}|\d)")
_PIECES = re.compile(r"[(),;:=\[\]¦]| (?:of|in|at|as|are|is|and|with|by) ")
_NOT_SOLUBILITY = re.compile(
    r"dens|rho|ρ|flow|volume|yield|enhance|enthalp|sublim|compos|feed|\b[xyw]3"
)
_NOT_OF_COSOLVENTS = (*PER_VOLUME, MASS_RATIO, MOLALITY)
_OF_UNITS = re.compile(
    r"\b(?:all|values|data|results|multiplied|have|been|were|given|expressed|units?|note)\b"
)
_PRINTED_POWER = re.compile(r"(?<![\d.] [*x] )(?<![\d.][*x])10\^|\b1e-?\d")
_FILLERS = re.compile(
    r"\b(?:at|in|of|the|and|for|is|isotherm|isobar|system|mixture|supercritical|sc|data|run|sheet"
    r"|solubility|values?|amount|cosolvent|solvent|fluid|points?|continued|cont)\d*\b"
)
_TELLING = re.compile(r"\d ?(?:%|(?:mol|wt|mass|vol|ml|g/|ppm)\b)|= ?0[.,]\d|multipl")
_CAPITALS = {unit.lower(): unit for unit in ("K", "C", "F", "MPa", "kPa")}
_LAST_UNIT = re.compile(rf"(?<![a-z])(?:{'|'.join(_CAPITALS)})$")


@attrs.frozen
class Label:
    facts: tuple[tuple[Role | None, str], ...] = ()
    """A temperature, a pressure or a name. A number alone does not say what it is."""
    mixtures: tuple[Blend, ...] = ()
    """With several, something nearer to a cell must choose."""
    units: tuple[tuple[Role, str | Amount], ...] = ()
    gauge: bool = False
    rest: str = ""
    """Its other words."""
    doubts: tuple[str, ...] = ()
    """Its words for a substance or an amount that were not understood."""

    def __bool__(self) -> bool:
        return bool(self.facts or self.mixtures or self.units or self.gauge)

    @property
    def bare(self) -> bool:
        """Whether it has no other words, so that it can only be meant for the points."""
        return not self.rest

    @property
    def topics(self) -> set[Role | None]:
        return {role for role, _ in self.facts} | ({Role.COSOLVENT} if self.mixtures else set())

    def in_words(self, topics: set[Role | None] | None = None) -> str:
        """What it says, or what it says of these topics."""
        facts = [(of or "at", value) for of, value in self.facts if topics is None or of in topics]
        for role, unit in self.units:
            if topics and role in topics:
                facts.append((f"{role} in", unit if isinstance(unit, str) else unit.unit))
        parts = [f"{name} {_LAST_UNIT.sub(lambda m: _CAPITALS[m[0]], v)}" for name, v in facts]
        if topics is None or Role.COSOLVENT in topics:
            parts += map(str, self.mixtures)
        return "; ".join(parts + ["gauge pressures"] * self.gauge) or "the kind of point"


@attrs.define(eq=False)
class Line:
    """A label in its place."""

    text: str
    label: Label = attrs.field(factory=Label)
    place: str = ""
    """As `read_as` names it: "row 3", "sheet Run 2", or a column's letter."""
    row: int = 0
    columns: range | None = None
    """Those that it stands over, where it is one of several in its row."""
    mark: str = ""
    """That of a footnote."""
    parts_rows: bool = False
    """Whether it stands between rows of numbers, so that it must tell them apart."""
    agreed: set[Role | None] = attrs.field(factory=set)
    """What it says that holds for some point."""
    overruled: dict[Role | None, "Line"] = attrs.field(factory=dict)

    @property
    def is_cell(self) -> bool:
        """Whether it is a heading or an entry, rather than a line of its own."""
        return " " not in self.place

    @classmethod
    def of(cls, text: str, place: str, row: int = 0, columns: range | None = None) -> "Line":
        mark, rest = take_mark(text)
        return cls(text.replace("\t", " "), read_label(rest), place, row, columns, mark)


def statements(lines: Iterable[Line], role: Role | None) -> list[tuple[Line, str]]:
    return [(line, value) for line in lines for of, value in line.label.facts if of is role]


def in_force(lines: Iterable[Line]) -> list[Line]:
    """Without those that a later one replaces, as "T = 318 K" does "T = 308 K"."""
    latest: dict[object, Line] = {}
    for line in lines:
        label = line.label
        said = [(each.name, each.number is None, each.number == 0) for each in label.mixtures]
        subject = (frozenset(label.topics), *said, *dict(label.units), label.gauge)
        is_solute = label.bare and line.row and Role.SOLUTE in label.topics
        key = Role.SOLUTE if is_solute else (subject, label.bare, line.columns, not line.row)
        latest.pop(key, None)
        latest[key] = line
    return list(latest.values())


def as_words(text: str) -> str:
    """`plain` text in which "¦" stands for the tabs between cells."""
    cells = [plain(cell.replace("_", " ")) for cell in text[:_LONGEST].split("\t")]
    return "¦".join(cells).replace("carbon dioxide", "co2")


def take_states(words: str) -> tuple[dict[Role, list[str]], str]:
    """The temperatures and pressures in some words, and the rest."""
    found: dict[Role, list[str]] = {}
    for role, pattern in _STATES.items():
        for match in list(pattern.finditer(words)):
            unit = match["after"] or match["before"] or ""
            if unit or match.start() < match.start("value"):
                found.setdefault(role, []).append(f"{match['value']} {unit}".strip())
                words = words.replace(match[0], " ", 1)
    return found, words.strip()


def liquid_in(words: str) -> str:
    """The ethanol of "solubility in ethanol"."""
    found = _IN_LIQUID.search(words)
    is_mixture = re.search(r"\+|\d ?%|modified|expanded", words) or len(LIQUIDS.findall(words)) > 1
    return spelt_out(found[1]) if found and not is_mixture else ""


@functools.lru_cache(maxsize=4096)
def read_label(text: str) -> Label:
    """Tabs part the cells of a line."""
    facts: dict[Role | None, str] = {}
    text, cosolvent = _take_names(text[:_LONGEST], facts)
    kept, doubts = [], []
    for clause in map(as_words, re.split(r"(?<=\w\w|\w\)| [K%])\. (?=[A-Z])|; ", text)):
        if (handling := _HANDLING.search(clause)) and not _JOINED.search(clause, handling.end()):
            doubts += LIQUIDS.findall(clause, handling.start())
            clause = clause[: handling.start()] + " aside"
        clause = _ASIDE.sub(" aside ", clause)
        if _ELSEWHERE.search(clause) and "solubilit" not in clause:
            doubts, clause = doubts + LIQUIDS.findall(clause), "aside"
        kept.append(clause)
    words = re.sub(r"^\W*(?:table|tab\.) ?s?\d+[a-z]?\b\W*| ?\([1-4]\)(?!\d)", "", "; ".join(kept))
    liquid = liquid_in(words)
    if liquid and re.search(r"^in |solub|fraction", words) and "in co2" not in words:
        if "co2 solubility" in words:
            facts[Role.SOLUTE] = "CO2"
        facts.setdefault(Role.SOLVENT, liquid)
        words = _IN_LIQUID.sub(" ", words)
    mixtures, words = take_mixtures(words.strip(" ,;¦"))
    for role in STATE:
        words = _SEVERAL[role].sub(" several ", words)
    states, words = take_states(words)
    facts |= {role: values[0] for role, values in states.items() if len(set(values)) == 1}
    if not mixtures and re.search(MENTION, words):
        named = re.search(rf"([a-z][\w-]+(?: acid)?) as (?:\w+ ){{0,2}}{MENTION}", words)
        mixtures = (Blend(named[1] if named else SOME),)
    if cosolvent and not any(each.name == cosolvent for each in mixtures):
        mixtures = tuple(attrs.evolve(each, name=cosolvent) for each in mixtures or [Blend()])
    for joint, name in _JOINED.findall(words) if not mixtures else ():
        if joint == "+" and name.isalpha() and name not in plain(facts.get(Role.SOLUTE, name)):
            mixtures = (Blend(name),)
        else:
            doubts.append(name)
    fluids = {match["other"] or "CO2" for match in _FLUID.finditer(words)}
    fluids = {name for name in fluids if is_gas(name) or re.fullmatch(r"r-?\d{2,3}a?", name)}
    if len(fluids := {"CO2" if "co2" in name else name for name in fluids}) == 1:
        words = words.replace(facts.setdefault(Role.SOLVENT, fluids.pop()).lower(), " ")
    units, rest = _take_units(words)
    doubts += [*sorted(fluids), *LIQUIDS.findall(rest)]
    if not any(each.name for each in mixtures):
        doubts += _TELLING.findall(rest)
    rest = " ".join(re.findall(r"\w[\w,.-]*\w|[\w<≤]", _FILLERS.sub(" ", rest)))
    rest += " several" * any(len(set(values)) > 1 for values in states.values())
    gauge = GAUGE.search(words) is not None and "with a" not in words
    return Label(tuple(facts.items()), mixtures, units, gauge, rest, tuple(doubts))


def _take_names(text: str, facts: dict[Role | None, str]) -> tuple[str, str]:
    """Note the names that keep their spelling, and return the rest and any cosolvent."""
    cosolvent = ""
    for match in _KEYED.finditer(text):
        key, name = match[1].lower(), match[2].strip()
        mixtures = take_mixtures(as_words(f"{key}: {name}"))[0]
        if re.fullmatch(MENTION, key):
            if not mixtures and not re.search(r"\d ?%", name):
                cosolvent, text = name, text.replace(match[0], " ")
        elif not mixtures or key not in ("solvent", "fluid"):
            facts[Role(_KEYS.get(key, key))], text = name, text.replace(match[0], " ")
    if (named := _SOLUTE.search(text)) and not _NO_SOLUTE.search(named[1]):
        facts.setdefault(Role.SOLUTE, named[1])
        text = text[: named.start(1)] + "it" + text[named.end(1) :]
    elif named := _NUMBERED.search(text):
        name = (named[1] or named[2]).strip()
        if len(name.split()) < 3 and not LIQUIDS.search(name.lower()) and not is_gas(name):
            facts.setdefault(Role.SOLUTE, name)
            text = text.replace(named[0], " ")
    return text, cosolvent


def _take_units(words: str) -> tuple[tuple[tuple[Role, str | Amount], ...], str]:
    """Each unit belongs to the quantity that was named last before it."""
    found: dict[Role, list[str | Amount]] = {}
    rest = []
    words = re.sub(r"(?:multiplied by|times) 1(0+)\b(?!\^)", lambda m: f"by 10^{len(m[1])}", words)
    for clause in words.rstrip(".").split("; "):
        subject: Role | None = Role.SOLUBILITY
        is_named = False
        for piece in filter(None, map(str.strip, _PIECES.split(f" {clause} "))):
            amount = parse_amount(_OF_UNITS.sub(" ", piece))
            state = [role for role in STATE if re.search(rf"\b(?:{_SYMBOLS[role]})\b", piece)]
            if re.search(MENTION, piece) or LIQUIDS.search(piece):
                subject = Role.COSOLVENT_AMOUNT
            elif _NOT_SOLUBILITY.search(piece):
                subject = None
            elif state or amount.symbol in ("y", "solubility"):
                subject, is_named = state[0] if state else Role.SOLUBILITY, True
            elif amount.words and not is_named and subject is Role.SOLUBILITY:
                subject = None
            if subject and (unit := _unit_of(subject, piece, amount)):
                is_ratio = isinstance(unit, Amount) and unit.basis in _NOT_OF_COSOLVENTS
                found.setdefault(Role.SOLUBILITY if is_ratio else subject, []).append(unit)
            else:
                rest.append(piece)
    units = {role: _one_unit(stated) for role, stated in found.items()}
    return tuple((role, unit) for role, unit in units.items() if unit), " ; ".join(rest)


def _unit_of(subject: Role, piece: str, amount: Amount) -> str | Amount | None:
    if subject in STATE:
        written = re.sub(rf"^(?:{_SYMBOLS[subject]}) ?/", "", piece)
        return written if find_unit(written, subject) else None
    is_power = _PRINTED_POWER.search(piece) or (amount.symbol and not amount.words)
    unit = attrs.evolve(amount, words=(), power=amount.power if is_power else 0)
    is_unit = unit.power or (not amount.words and (unit.basis or 1 > unit.size != 0.01))
    return unit if is_unit else None


def _one_unit(stated: list[str | Amount]) -> str | Amount | None:
    """That of "Mole fraction solubility (10⁵ y)". A label with two units gives neither."""
    amounts = [unit for unit in stated if isinstance(unit, Amount)]
    if not amounts:
        return stated[0] if len(set(stated)) == 1 else None
    bases = {each.basis for each in amounts} - {None}
    powers = {each.power for each in amounts} - {0}
    if len(bases) > 1 or len(powers) > 1 or len({each.size for each in amounts} - {1.0}) > 1:
        return None
    fullest = max(amounts, key=lambda each: (each.size != 1, each.basis is not None))
    return attrs.evolve(fullest, power=max(powers, default=0))
