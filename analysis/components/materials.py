"""Names of polymers, hydrates and mixtures. `chemicals` lists thousands as synonyms of one ingredient."""

import re
from collections.abc import Sequence
from typing import Literal

Material = Literal["polymer", "mixture", "hydrate"]

_POLYMER = re.compile(
    r"(?<![a-z])(?:co|homo)?poly|polymer|oligomer|paraform|\b(?:resin|rubber|latex|gum)\b"
    r"|^(?:m?peg|peo|ppg|pvp|pva|pvc|pvdf|pmma|pdms|ptfe|pla|plla|plga|pcl|[hl]dpe|nylon|tween|triton|span|brij"
    r"|pluronic|poloxamer|poloxalene|carbowax|macrogol|povidone|silicone|teflon|plexiglass?|dextran|dextrin"
    r"|starch|cellulose|chitin|chitosan|deacetylchitin|lignin|amylose|amylopectin|agarose|gelatin"
    r"|[ds]imeth?icone|carbopol|carbomer|lutrol|luviskol|kollidon|tergitol|[no]\w+oxynol|neoprene|viton|delrin"
    r"|bakelite|xanthan|glucan|mannan|hyaluron\w+)(?![a-z])"
)
_MIXTURE = re.compile(
    r"\b(?:mix|mixed|mixtures?|blend|isomers|solutions?|aqueous|oils?|wax|spirits?|extract|naphtha|gasoline"
    r"|kerosene|petroleum|diesel|formalin|vinegar|bleach|oleum|aqua regia|rubbing alcohol"
    r"|dowtherm a|diphyl|ammonium hydroxide|ammonia water|[a-z]+anes|denatured|saline|lye|sea salt"
    r"|(?:natural|flue|exhaust|sour|sewer|bottled|bio) ?gas|battery acid|cresylic acid|tricresol"
    r"|cyclomethicone|[a-z]+ysolve)\b|%"
)
_HYDRATE = re.compile(r"\b(?:hemi|sesqui|mono|di|tri|tetra|penta|hexa|hepta|octa|nona|deca|dodeca)?hydrate\b")
_HYDRATED_MINERAL = re.compile(r"\b(?:gypsum|epsom|glauber|vitriol|washing soda|hydrated)")
_GRADE = re.compile(r" [a-z]{0,3}[ -]?\d[\w./-]*$")
_CHEMICAL = re.compile(r"yl|acid|meth|eth[aeyo]|prop|but|benz|phen|glyc|amin|amid|ol\b|[aei]ne\b|[ai][dt]e\b")
_MANY = 3  # polymers among a substance's synonyms, from which on the rest hold their trade names too
# CAS gave these blocks of numbers to natural mixtures and to macromolecules.
_CAS_BLOCKS: dict[str, Material] = {r"80\d\d-.*": "mixture", r"90\d\d-.*": "polymer"}


def material_listed(cas: str, listed_as: str) -> Material | None:
    """What an entry of the tables is, where its formula is that of one ingredient or of a few units."""
    by_number = (material for block, material in _CAS_BLOCKS.items() if re.fullmatch(block, cas))
    return "polymer" if _POLYMER.search(listed_as) else next(by_number, None)


def material_of(name: str, listed_as: str = "", synonyms: Sequence[str] = ()) -> Material | None:
    """What a name stands for, if not the pure substance that it is listed under. All in lower case."""
    if _POLYMER.search(name):
        return "polymer"
    if _MIXTURE.search(name):
        return "mixture"
    hydrate = _HYDRATE.search(name)
    if _HYDRATED_MINERAL.search(name) or (hydrate and hydrate[0] not in _HYDRATE.findall(listed_as)):
        return "hydrate"
    is_trade_name = name != listed_as and (_GRADE.search(name) or not _CHEMICAL.search(name))
    if is_trade_name and sum(bool(_POLYMER.search(other)) for other in synonyms) >= _MANY:
        return "polymer"
    return None
