"""The same situations in other words, and innocent columns that look like them."""

from datetime import timedelta

import pandas as pd
import pytest


def table(*rows):
    return "\n".join([*rows, ""])


@pytest.mark.parametrize(
    ("header", "rows", "each_month"),
    [
        ("Artikel;Datum;Menge;Storno", ["100;", "500;X"], 100),
        ("sku;date;qty;is_voided", ["100;false", "500;true"], 100),
        ("Produto;Data;Quantidade;Situação", ["100;Faturado", "500;Estornado"], 100),
        ("Article;Date;Qté;Etat ligne", ["100;Servie", "500;Annulée par le client"], 100),
        ("Article;Date;Quantité;Type pièce", ["100;Facture", "10;Avoir", "500;Devis"], 90),
        ("Article;Date;Quantité;Type de facture", ["100;Facture", "10;Avoir"], 90),
        ("Artikel;Datum;Menge;Belegart", ["100;Rechnung", "10;Gutschrift", "500;Angebot"], 90),
        ("Articolo;Data;Quantità;Causale", ["100;Scarico", "500;Carico", "10;Reso da cliente"], 90),
        ("Artikel;Datum;Aantal;Mutatiesoort", ["100;Uitgifte", "500;Ontvangst"], 100),
        ("Articolo;Data;Carico;Scarico", [";100", "500;"], 100),
        (
            "Article;Date;Entrée;Sortie;Nature",
            [";100;Sortie sur OT", "10;;Retour atelier", ";300;Transfert inter-dépôts"],
            90,
        ),
        ("Article;Date;Qté;Nature", ["100;Sortie atelier", "20;Retour au fournisseur"], 100),
        ("Artikel;Datum;Menge;Zahlungsart", ["100;Rechnung", "20;Rechnung", "10;PayPal"], 130),
        ("item;date;quantity;Source", ["100;Invoice", "50;Invoice", "10;POS"], 160),
        ("Article;Date;Quantité;Urgent;N° commande", ["100;Non;{n}", "10;Oui;{n}"], 110),
    ],
)
def test_the_lines_that_are_demand(read, monthly, header, rows, each_month):
    result = read(monthly(header, *(f"A;{{d}};{row}" for row in rows)), period="month")
    assert (result.totals, result.warned) == ({"A": 12 * each_month}, "")


@pytest.mark.parametrize(
    ("header", "rows", "named"),
    [
        ("item;date;quantity;Makulerad", ["100;0", "500;1"], "Makulerad"),
        ("item;date;quantity;LOEVM", ["100;", "500;X"], "LOEVM"),
        ("item;date;quantity;Nature", ["100;Sortie", "5;Sortie prêt"], "Sortie prêt"),
        ("item;date;quantity;Nature", ["100;Sortie", "5;Annulation transfert"], "Annulation"),
        ("item;date;quantity;Hvad", ["9;Sale", "5;Scrap", "1;Z1", "2;Z2", "3;Z3"], "Hvad"),
        ("item;date;quantity", ["-100", "500"], "--issue-sign"),
    ],
)
def test_lines_in_doubt_are_a_warning(read, monthly, header, rows, named):
    history = monthly(header, *(f"A;{{d}};{row}" for row in rows))
    assert named in read(history, period="month").warned


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Dept", ["101", "201", "301"]),
        ("Saison", ["H", "S", "S"]),
        ("Category", ["Transfer pumps", "Sale goods", "Waste bins"]),
        ("Hazardous", ["Y", "N", "N"]),
    ],
)
def test_what_describes_an_item_is_no_movement(read, monthly, heading, cells):
    rows = (f"{item},{{d}},10,{cell}" for item, cell in zip("ABC", cells, strict=True))
    result = read(monthly(f"item,date,quantity,{heading}", *rows))
    assert (result.totals, result.warned) == (dict.fromkeys("ABC", 120), "")


@pytest.mark.parametrize("header", ["Anno;Mese;Articolo;Quantità", "Jaar;Maand;Artikel;Afzet"])
def test_year_and_month_in_italian_and_dutch(read, monthly, header):
    assert read(monthly(header, "{m.year};{m.month};A;100")).demand == {"A": [100] * 12}


def test_the_returns_of_a_shopify_sales_report_are_money(read, monthly):
    header = "Day,Product variant SKU,Net items sold,Gross sales,Returns"
    assert read(monthly(header, "{d},A,100,1000.00,-20.00")).totals == {"A": 1200}


@pytest.mark.parametrize(
    "header",
    [
        "Article;Stock réel;Réservé;Commandé",
        "Article;Stock;Cde client;Cde fournisseur",
        "Article;Stock théorique;Qté affectée;Qté en cde",
        "Articolo;Giacenza;Impegnato;Ordinato",
        "Artikel;Voorraad;Gereserveerd;In bestelling",
        "Produto;Saldo Atual;Empenhado;Em trânsito",
        "SKU;Quantity On Hand;Qty on SO;Qty on PO",
    ],
)
def test_stock_owed_and_on_order(read, steady, header):
    result = read(steady, items=table(header, "A;100;40;60"))
    figures = result.items.loc["A", ["on_hand", "backorders", "on_order"]]
    assert (figures.tolist(), result.warned) == ([100, 40, 60], "")


@pytest.mark.parametrize(
    ("heading", "cell", "name", "expected"),
    [
        ("PA HT", "8", "unit_cost", 8),
        ("Inkoopprijs", "8", "unit_cost", 8),
        ("Lotto minimo", "300", "moq", 300),
        ("Levertijd (weken)", "13", "lead_time_days", 91),
        ("Tempo di consegna (giorni)", "91", "lead_time_days", 91),
        ("Ne plus commander", "X", "no_order", "blocked"),
        ("Article bloqué", "Oui", "no_order", "blocked"),
        ("Bloqueado para compra", "Sim", "no_order", "blocked"),
        ("Geblokkeerd", "Ja", "no_order", "blocked"),
        ("Article actif", "Non", "no_order", "discontinued"),
        ("Statut", "En sommeil", "no_order", "discontinued"),
    ],
)
def test_an_items_terms(read, steady, heading, cell, name, expected):
    result = read(steady, items=table(f"item;on_hand;{heading}", f"A;0;{cell}"))
    assert (result.items.loc["A", name], result.warned) == (expected, "")


@pytest.mark.parametrize(
    ("heading", "cell", "warns"),
    [
        ("Commentaire", "Vu avec Paul, NE PLUS COMMANDER", True),
        ("description", "Bolt (obsolete)", True),
        ("Reste à livrer", "40", True),
        ("Réappro", "Non", True),
        ("Forecasted Quantity", "150", True),
        ("description", "Blocked drain rod", False),
        ("Bestandswert", "100", False),
        ("Kostenstelle", "4711", False),
        ("Centre de coût", "4711", False),
        ("Price group", "Retail", False),
    ],
)
def test_which_other_columns_of_the_items_are_a_warning(read, steady, heading, cell, warns):
    result = read(steady, items=table(f"item;on_hand;{heading}", f"A;50;{cell}"))
    assert (heading in result.warned, "no_order" in result.items) == (warns, False)


def test_a_projection_is_superfluous_beside_the_open_orders(read, steady):
    items = table("item,on_hand,Projected Qty", "A,50,150")
    orders = table("item,due,quantity", "A,2025-01-20,100")
    assert read(steady, items=items, open_orders=orders).warned == ""


def orders_with(heading, first, second):
    rows = f"A;2025-01-20;60;{first}", f"A;2025-01-21;300;{second}"
    return table(f"Article;Date prévue;Quantité;{heading}", *rows)


@pytest.mark.parametrize(
    "column",
    [
        ("Soldé", "Non", "Oui"),
        ("Endlieferung", "", "X"),
        ("Stato", "Aperto", "Evaso"),
        ("Status", "Deels ontvangen", "Concept"),
        ("Statut", "AR reçu", "Facturée"),
        ("Date de réception", "", "2024-12-30"),
        ("Qté déjà livrée", "0", "300"),
        ("Geleverd", "0", "300"),
    ],
)
def test_the_orders_that_are_open(read, steady, column):
    result = read(steady, open_orders=orders_with(*column), today="2025-01-01")
    assert (result.open_orders["quantity"].tolist(), result.warned) == ([60], "")


@pytest.mark.parametrize(
    ("column", "warns"),
    [
        (("Mottaget", "0", "290"), True),
        (("Klart", "", "X"), True),
        (("Suivi", "En attente", "Totalement reçue"), True),
        (("Received", "0", "1"), True),
        (("Ligne", "10", "20"), False),
        (("Mode de règlement", "Facture", "Facture"), False),
        (("Weight", "12", "40"), False),
        (("Kundnr", "4711", "12"), False),
    ],
)
def test_which_other_columns_of_the_orders_are_a_warning(read, steady, column, warns):
    result = read(steady, open_orders=orders_with(*column), today="2025-01-01")
    assert (column[0] in result.warned, len(result.open_orders)) == (warns, 2)


@pytest.mark.parametrize("dtype", [object, "timedelta64[s]", "timedelta64[ns]"])
def test_durations_of_a_dataframe_are_days(read, monthly, dtype):
    spans = pd.Series([timedelta(days=70), None], dtype=dtype)
    items = pd.DataFrame({"item": ["A", "B"], "Lead time (weeks)": spans, "age": spans})
    static = read(monthly("item,date,quantity", "A,{d},1", "B,{d},1"), items=items).panel.static
    assert static[["lead_time_days", "age"]].fillna(-1).to_numpy().tolist() == [[70, 70], [-1, -1]]
