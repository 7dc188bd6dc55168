"""A known table is written in many layouts.

The reader gives its total, or asks, and never gives another.
"""

import csv
import random
from itertools import permutations, product

import pytest

from core.errors import Question
from core.formats.ridership.listing import TripChoices
from core.formats.ridership.table import TripTable, read_trip_sheets

STATIONS = ("Alder", "Birch", "Cedar", "Dunlin", "Elm")
ROLES = (
    "origin",
    "destination",
    "station",
    "start",
    "end",
    "count",
    "entries",
    "exits",
    "gate",
    "day",
)
# The headings of the roles, the words for the two gates, and three day types. Hungarian is not in
# the vocabulary.
LANGUAGES = {
    "en": (
        "From,To,Station,Hour,Until,Passengers,Entries,Exits,Movement,Type of "
        "day|Entry,Exit|Weekday,Saturday,Sunday"
    ),
    "fr": (
        "Origine,Destination,Gare,Heure,Fin,Voyageurs,Montées,Descentes,Sens,Jour|"
        "Entrée,Sortie|Jour "
        "ouvré,Samedi,Dimanche"
    ),
    "de": (
        "Von,Nach,Haltestelle,Stunde,Bis,Fahrgäste,Einsteiger,Aussteiger,Art,Tagesart|Einstieg,Ausstieg|Mo-Fr,Samstag,Sonntag"
    ),
    "es": (
        "Origen,Destino,Estación,Hora,Fin,Viajeros,Subidas,Bajadas,Tipo,Día|Entrada,Salida|Laborable,Sábado,Festivo"
    ),
    "it": (
        "Origine,Destinazione,Stazione,Ora,Fine,Passeggeri,Saliti,Discesi,Tipo,Giorno|Ingresso,Uscita|Feriale,Sabato,Festivo"
    ),
    "nl": (
        "Herkomst,Bestemming,Halte,Uur,Tot,Reizigers,Instappers,Uitstappers,Soort,Dagsoort|In,Uit|Werkdag,Zaterdag,Zondag"
    ),
    "cs": (
        "Odkud,Kam,Stanice,Hodina,Konec,Počet "
        "cestujících,Nástup,Výstup,Druh,Den|Nástup,Výstup|Pracovní den,Sobota,Neděle"
    ),
    "sv": (
        "Från,Till,Station,Timme,Slut,Resenärer,Påstigande,Avstigande,Typ,Dagtyp|På,Av|Vardag,Lördag,Söndag"
    ),
    "fi": (
        "Lähtöasema,Määräasema,Asema,Tunti,Loppu,Matkustajat,Nousut,Poistumiset,Laji,Päivä|Nousu,Poistuminen|Arki,Lauantai,Sunnuntai"
    ),
    "hu": (
        "Honnan,Hová,Állomás,Óra,Vége,Utasok,Felszálló,Leszálló,Irány,Nap|Fel,Le|Munkanap,Szombat,Vasárnap"
    ),
}
CLOCKS = (
    str,
    "{:02d}:00".format,
    lambda hour: f"{hour}-{hour + 1}",
    lambda hour: f"{hour % 12 or 12}{'ap'[hour // 12]}m",
)
IDLE = {
    "Sorszám": lambda dice, number, row: number + 1,
    "Év": lambda dice, number, row: 2024,
    "Remarks": lambda dice, number, row: dice.choice(["", "", "checked", "by hand"]),
    "Kerület": lambda dice, number, row: {"Alder": "Birch", "Cedar": "Millbank"}.get(
        row.get("origin") or row["station"], "Elm"
    ),
    "Távolság": lambda dice, number, row: 1.5 * len(row.get("origin") or row["station"]),
    "Zaj": lambda dice, number, row: dice.randrange(30, 900),
    "Line": lambda dice, number, row: "Red",
}


def known_table(dice, gates, days):
    """Its rows, and the weekday's riders."""
    shape = dice.choice(["pairs", "pairs", "entries", "both", "gates"])
    places = [{"origin": a, "destination": b} for a, b in permutations(STATIONS, 2)]
    places = places if shape == "pairs" else [{"station": name} for name in STATIONS]
    clock = dice.choice(CLOCKS)
    has_end = clock in CLOCKS[:2] and dice.random() < 0.3
    first = dice.randrange(6, 16)
    most = dice.choice([25, 400])
    rows = []
    total = 0
    for day, hour, place in product(
        days[: dice.choice([0, 1, 3])] or [None],
        range(first, first + dice.choice([1, 2, 4])),
        places,
    ):
        row = (
            place
            | {"start": clock(hour)}
            | ({"end": clock(hour + 1)} if has_end else {})
            | ({"day": day} if day else {})
        )
        entries = dice.randrange(1, most)
        exits = dice.randrange(1, most)
        total += entries * (day in (None, days[0]))
        if shape == "gates":
            rows += [
                row | {"gate": gates[0], "count": entries},
                row | {"gate": gates[1], "count": exits},
            ]
        else:
            rows.append(
                row
                | ({"entries": entries, "exits": exits} if shape == "both" else {"count": entries})
            )
    return rows, total


def written(dice, path):
    """The weekday's riders, and whether every word in the file is a known one."""
    language = dice.choice(list(LANGUAGES))
    headings, gates, days = (part.split(",") for part in LANGUAGES[language].split("|"))
    rows, total = known_table(dice, gates, days)
    if dice.random() < 0.5:
        dice.shuffle(rows)
    idle = dice.sample(list(IDLE), dice.choice([0, 0, 1, 2, 3]))
    rows = [
        row | {name: IDLE[name](dice, number, row) for name in idle}
        for number, row in enumerate(rows)
    ]
    order = dice.sample(list(rows[0]), len(rows[0]))
    has_header = dice.random() < 0.75
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=dice.choice(",;\t"))
        writer.writerows([["Counts of the autumn"]] * (dice.random() < 0.2))
        writer.writerows(
            [[dict(zip(ROLES, headings, strict=True)).get(name, name) for name in order]]
            * has_header
        )
        writer.writerows([row[name] for name in order] for row in rows)
    return total, has_header and language != "hu"


@pytest.mark.parametrize("batch", range(8))
def test_a_table_in_any_layout_gives_its_total_or_a_question(network, tmp_path, batch):
    path = tmp_path / "riders.csv"
    read = []
    for seed in range(50 * batch, 50 * batch + 50):
        total, is_plain = written(random.Random(seed), path)
        try:
            table = TripTable(
                path, read_trip_sheets(path, network.network, None), network, TripChoices()
            )
            trips = table.matched(network).trips
        except Question:
            read += [False] * is_plain
        else:
            assert trips.passengers.sum() == pytest.approx(total, abs=0.5), seed
            read += [True] * is_plain
    assert sum(read) >= 0.9 * len(read)
