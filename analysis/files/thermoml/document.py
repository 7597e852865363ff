"""A ThermoML file as a tree: no entities, no network, and limits on size and depth."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from analysis.components.identifiers import by_inchi_key
from analysis.components.matching import identity_of, spelled_alike
from analysis.components.tables import reads_tables
from analysis.errors import InputError
from analysis.files import limits
from analysis.files.options import Progress


def parse(path: Path, progress: Progress | None) -> Element:
    """The root element, with namespaces taken off the tags."""
    size = path.stat().st_size
    limits.check_size(path, size, limits.XML_BYTES, "an XML file")
    depth = 0
    try:
        with path.open("rb") as file:
            for event, element in iterparse(file, ("start", "end"), forbid_dtd=True):
                if event == "end":
                    depth -= 1
                    if progress and depth == 1:
                        progress(file.tell(), size)
                    continue
                element.tag = element.tag.rpartition("}")[2]
                if depth == 0 and element.tag != "DataReport":
                    raise InputError("thermoml.not-thermoml", file=path.name)
                depth += 1
                if depth > limits.XML_DEPTH:
                    raise InputError("thermoml.too-deep", file=path.name, most=limits.XML_DEPTH)
    except DefusedXmlException:
        raise InputError("thermoml.doctype", file=path.name) from None
    except InputError:
        raise
    except (ParseError, ValueError, LookupError) as error:
        raise InputError("thermoml.malformed", file=path.name, error=error) from None
    return element


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def citation_of(root: Element) -> str:
    def part(tag: str) -> str:
        return " ".join(text_of(root, f"Citation/{tag}").split())

    authors = "; ".join(re.sub(r"\[.*\]", "", a.text or "").strip() for a in root.findall("Citation/sAuthor"))
    year, doi = part("yrPubYr"), part("sDOI")
    place = " ".join(filter(None, (part("sPubName"), part("sVol"), year and f"({year})", part("sPage"))))
    return ", ".join(filter(None, (authors, part("sTitle"), place, doi and f"doi:{doi}")))


def compound_keys(element: Element) -> list[str]:
    """The numbers by which an element names a compound; a file may use any of three kinds."""
    paths = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
    return [f"{path} {number}" for path in paths if (number := text_of(element, path))]


def compound_name(compound: Element, preferred: tuple[str, ...]) -> str:
    """The user's name for it, or else a name that leads a fit to this very substance's constants."""
    tags = ("sCommonName", "sIUPACName", "sCASName")
    names = [name for tag in tags for found in compound.findall(tag) if (name := (found.text or "").strip())]
    for name in preferred:
        if any(spelled_alike(name, own) for own in names):
            return name
    digits = text_of(compound, "RegNum/nCASRNum")
    cas = f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if digits else None
    if not cas and (key := text_of(compound, "sStandardInChIKey")) and (known := by_inchi_key(key)):
        cas = known.cas
        names.append(known.name)
    formula = text_of(compound, "sFormulaMolec")
    for name in [*names, cas] if cas else names:
        found = identity_of(name)
        if found and (found.cas == cas if cas else _atoms(found.formula or formula) == _atoms(formula)):
            return name
    if names and formula and identity_of(names[0]):
        return f"{names[0]} ({formula})"  # the bare name would fetch another substance's constants
    return [*names, cas or formula or "unnamed compound"][0]


@reads_tables
def own_constants(compound: Element, name: str) -> dict[str, object]:
    """For a substance that the tables lack: the molar mass of the file's formula. Not of a polymer."""
    from chemicals.elements import molecular_weight, simple_formula_parser

    known, formula = identity_of(name), text_of(compound, "sFormulaMolec")
    is_polymer = compound.find("polymer") is not None or re.search(r"(?i)poly|\bPE[GO]\b", name)
    if (known and known.molar_mass) or is_polymer or not re.fullmatch(r"(?:[A-Z][a-z]?\d{0,4})+", formula):
        return {}
    try:
        mass = molecular_weight(simple_formula_parser(formula))
    except (ValueError, KeyError):
        return {}
    return {"molar_mass": f"{mass:.10g} g/mol"} | ({"cas": known.cas} if known else {})


def _atoms(formula: str) -> list[str]:
    return sorted(re.findall(r"[A-Z][a-z]?\d*", formula))
