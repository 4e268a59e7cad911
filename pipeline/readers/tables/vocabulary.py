"""The words by which a heading or a cell shows what it is about, in the languages that planners use most.

Each is a regular expression for whole words in lower case, without accents: see `Heading.says`."""

from __future__ import annotations

import re
from typing import Literal

from pipeline.readers.text.names import skeleton

Status = Literal["in service", "planned", "optional", "retired"]

LEASE = (
    r"leas(?:e|es|ed|ing)|rent|rental|iru|alquiler|arriendo|aluguel|loyer|\w*miete|huur|affitto|canone|"
    r"dzierzawa"
)
UPKEEP = r"keep|upkeep|opex|maintenance|o m|running|recurring|mrc|arc|mantenimiento|manutencao|wartung\w*"
ONE_OFF = (
    r"build|construction|capex|one ?(?:off|time)|once|nrc|otc|up ?front|set ?up|install|installation|"
    r"fixed|invest\w*|use|lighting|obra|instalacion|bau\w*|einmal\w*"
)
PRICE = (
    r"costs?|prices?|pricing|fees?|charges?|tariffs?|capex|opex|mrc|nrc|otc|spend\w*|expenses?|"
    r"discount|invest\w*|quotes?|quoted|precios?|cost[eo]s?|costi|tarifas?|importe|\w*kosten|\w*preise?|"
    r"prix|couts?|tarifs?|precos?|custos?|prezz[oi]|prijs|cena|koszty?|цена|стоимость|maintenance|upkeep|"
    rf"{LEASE}"
)
# These are prices where they stand over amounts.
OUTLAY = (
    r"install\w*|licen[cs]\w+|support|tolls?|wayleaves?|hardware|software|set ?up|one ?(?:off|time)|"
    r"up ?front|"
    r"annual|yearly|monthly|recurring|amount|budget|msrp|tco|penalty|deposit|civil\w*|construction|colo\w*tion|"
    r"per (?:link|port|end|unit|km|mile|year|yr|annum|month)"
)
BILLING = r"^(?:per \w+|monthly|yearly|annual(?:ly)?|quarterly|month|year|one ?(?:off|time)|once|mrc|nrc)$"
# What else comes by the km or by the year.
PHYSICAL = (
    r"db\w*|loss|attenuation|dispersion|pmd|ps|ms|power|k?wh?|watts?|osnr|cuts?|faults?|"
    r"latency|delay|failures?|outages?|"
    r"downtime|splices?|version|hours?|days?|weeks?|traffic|growth|[kmgt]bps|[kmgt]bits?|[gt]b|rain\w*"
)
NOT_PRICE = r"cent(?:re|er)|code|igp|ospf|is ?is|te|routing|ref|reference|contract (?:no|number|id)"
DUCT = (
    r"srlgs?|srgs?|risk groups?|shared risks?|ducts?|conduits?|trench(?:es)?|fate|rights? of way|"
    r"conductos?|ductos?|canalizacion|zanja|\w*rohr|fourreau|conduite|tranchee|dutos?|cavidotto"
)
RISK = (
    rf"{DUCT}|shar(?:ed|es|ing)|risks?|divers\w+|disjoint\w*|common(?! name)|same|spof|co ?routed|"
    r"failure (?:group|domain)s?|fail together|riesgos?|compartid[oa]s?|risiko\w*|gemeinsam\w*|risques?|"
    r"riscos?|rischio"
)
# These are a shared risk where two fibres have the same value.
CARRIER = (
    r"cables?|kabel|sheath|corridors?|bridges?|tunnels?|crossings?|manholes?|pipe\w*|trasse|landing|entry|"
    r"pathways?|railway|highway|motorway|road|pole line"
)
# Beside one of the words above, these describe the thing, and do not name it.
PROPERTY = (
    r"type|kind|tipo|typ|owner|vendor|supplier|operator|provider|length|km|size|diameter|material|count|"
    r"depth|colou?r|model|notes?|comments?|remarks?|description|status|condition"
)
STATUS = (
    r"status|state|life ?cycle|stage|in service|in use|active|live|lit|operational|enabled|available|"
    r"include|estado|estat|situacion|situacao|etat|statut|stato|zustand|статус|usable"
)
ENDING = (
    r"eol|eos|end of \w+|expir\w+|until|retire\w*|decom\w*|end (?:date|year)|(?:lease|contract) ends?|"
    r"sunset|cease\w*|removed?|disabled|excluded?|baja|ablauf"
)
START = (
    r"rfs|ready|start\w*|since|(?:from|first) year|(?:available|valid|service) from|go live|launch\w*|"
    r"built|commission\w*|in service (?:year|date)|inbetriebnahme|mise en service|puesta en servicio|"
    r"baujahr"
)
YEAR = r"years?|yr|fy|ano|anio|annee|anno|\w*jahr|jaar|rok|год"
TIME = rf"{YEAR}|{START}|dates?|fecha|datum|phase|period|quarter|when|growth|cagr|roadmap|timeline"
DELAY = r"latency|latencies|delay|rtt|rtd|ms|latencia|retardo|latenz\w*|laufzeit|latence|latenza"
CHANNELS = (
    r"channels?|chs?|wavelengths?|lambdas?|waves?|slots?|canales|canais|canaux|canali|\w*kanale|"
    r"wellenlangen"
)
FREE = r"free|spare|available|avail|unused|remaining|left|vacant|libres?|disponibles?|freie?|liberi|livres"
CEILING = (
    r"utili[sz]ation|util|utilizacion|ocupacion|occupancy|auslastung|fill|loading|load|ceiling|"
    r"remplissage"
)
MOST = r"max\w*|limits?|limite|ceiling|cap|threshold|target|upper|at most|allowed|budget|bound|\w*grenze"
PROTECTION = (
    r"protect\w*|proteg\w+|proteccion|protecao|\w*schutz\w*|geschutzt|resilien\w+|restor\w+|survivab\w+"
)
LIMIT = (
    rf"{MOST}|{DELAY}|{CHANNELS}|{PROTECTION}|unprotected|min|minim\w+|capacit\w+|capacidade?|kapazitat|"
    r"bandwidth|[gmt]bps|[gmt]bits?|free|spare|headroom|reach|sla|availability|hops?|constraints?|rules?|"
    r"polic\w+|must|avoid|forbidden|redundan\w+|alcance|reichweite|portee|overbooking|oversubscription|"
    r"horizon"
)
FAILURE = r"fail\w*|cuts?|backup|protection|restoration|rerouted|degraded|n 1|fallo|fehler\w*|panne"
NOMINAL = r"nominal|normal|steady|working|(?:no|without) (?:a )?(?:failures?|cuts?)|nothing cut|sin fallo"
ROUND_TRIP = r"rtt|rtd|round ?trip"
UNPROTECTED = (
    r"unprotected|not protected|no protection|best ?effort|^(?:none|be|1 0)$|sin proteccion|ungeschutzt"
)
FIBRE = (
    r"fib(?:re|er|ra)s?|\w*fasern?|spans?|cables?|plant|dark|optical|dwdm|tramos?|strecken?|routes?|rutas?"
)
# What makes a price more than a sum for one thing.
RELATIVE = (
    r"discount|exchange|interest|ratio|factor|index|inflation|vat|tax|percent|total|sunk|book|"
    r"per (?:\d+ ?\w*|[gmt]bps|[gmt]bits?|[gmt]b?|day|week|hour)"
)
# Talk about the file, whatever else the heading says.
REMARK = (
    r"notes?|comments?|remarks?|descriptions?|read ?me|about|help|legend|cover|contents|instructions?|"
    r"glossary|contacts?|author|revisions?|versions?|history|change ?log|updated|modified|edited|checked|"
    r"created|surveyed|inspected|inspection|prepared|approved|notas?|comentarios?|observaciones|"
    r"\w*merkung\w*|kommentare?|notizen|commentaires?|remarques?|free text"
)

_STATUSES: dict[Status, str] = {
    "retired": (
        r"decom\w*|mothballed|retired?|removed|abandoned|dismantled|outof(?:service|use|order)|notin(?:service|use)|"
        r"ceased|cancell?ed|terminated|closed|disused|obsolete|withdrawn|expired|discontinued|"
        r"endof(?:life|sale)|eol|oos|inactive|disabled|disconnected|(?:de)?baja|dadodebaja|"
        r"fueradeservicio|retirad[oa]|desmantelad[oa]|inactiv[oa]|stillgelegt|ausserbetrieb|abgebaut|"
        r"horsservice|demonte|desativad[oa]|dismess[oa]"
    ),
    "planned": (
        r"plann(?:ed|ing)|future|under(?:construction|build)|in(?:construction|build|progress|planning)|"
        r"construction|ordered|onorder|approved|pending|planificad[oa]|planead[oa]|previst[oa]|"
        r"enconstruc\w+|proyectad[oa]|geplant|imbau|inplanung|prevue?|planifiee?|planejad[oa]|"
        r"pianificat[oa]"
    ),
    "optional": (
        r"option|optional|candidate|proposed|possible|potential|unbuilt|notbuilt|tobuild|tobebuilt|"
        r"newbuild|offered|opcional|propuest[oa]"
    ),
    "in service": (
        r"inservice|inuse|inoperation|inproduction|production|active|live|lit|dark|operational|operating|"
        r"existing|built|installed|deployed|commissioned|current|available|ready|working|enabled|up|ok|is|"
        r"owned|own|leased|enservicio|activ[oa]|operativ[oa]|existente|inbetrieb|aktiv|bestand|enservice|"
        r"actif|emservico|emoperacao|ativ[oa]|inservizio|attiv[oa]"
    ),
}
_DATED = re.compile(
    r"\b(?:(?:in|for|since|from) )?(?:(?:[QH]\d|FY)[ /-]?)?(?:19|20)\d\d\b(?:[ /-]?[QH]\d)?", re.I
)
_YEAR = re.compile(r"(?<![\d.,])(?:19[5-9]|20\d)\d(?!\d)|(?<=\d\.\d\d\.)20\d\d")


def status_of(text: str) -> Status | None:
    """A year may stand beside the word, as in "Planned (Q3 2029)"."""
    key = skeleton(_DATED.sub("", text[:80]))
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, key)), None)


def year_in(text: str) -> int | None:
    """The one year that a text names."""
    years = set(_YEAR.findall(text[:200]))
    return int(years.pop()) if len(years) == 1 else None
