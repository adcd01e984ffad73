"""The small words of headings and cells, in five languages."""

SMALL_WORDS = "of the to de du des d l la le a del do da per par por pro zu"
# The first word of each group stands for the others.
SYNONYMS = """quantity qty, quantite qte qta, cantidad cant ctd, quantidade qtd qtde, codigo cod,
    no nr num number numero, reference ref, minimum min mini minimale minimo minima,
    maximum max maxi maximo, commande commandes cde cdes, disponible dispo, mouvement mvt,
    approvisionnement appro, consommation conso"""
CURRENCIES = "eur euro euros usd gbp chf cad aud brl mxn inr jpy dzd da mad dh tnd xof fcfa ht"
COUNTING_UNITS = "pcs pc pce pces ea each unit units u un und stk st kg l m"
TIME_UNITS = {
    "day": "d day days daily j jour jours jrs dia dias tag tage tagen",
    "week": "w wk wks week weeks weekly sem semaine semaines semana semanas woche wochen",
    "month": "m mo mth mths month months monthly mois mensuel mes meses monat monate monaten",
    "quarter": "quarter quarters trimestre trimestres quartal quartale",
    "year": "y yr year years yearly annual an ans annee annees annuel ano anos anual jahr jahre",
}
WORKING_DAYS = "working business work ouvres ouvre habiles laborables uteis arbeitstage werktage"

TOTAL = (
    r"(?:(?:grand|sub|sous|overall)[ -]?)?"
    r"(?:totals?|totaux|totales|totais|sum|somme|suma|soma|(?:gesamt|zwischen)?summe|"
    r"gesamt(?:ergebnis)?|ergebnis|result)(?: g[eé]n[eé]ral| geral)?"
)

SUMMARY = (
    r"average|mean|moyenne|promedio|m[eé]dia|mittelwert|durchschnitt|"
    r"\((?:blank|vide|en blanco|vazio|em branco|leer)\)"
)

# A column with one of these words sums up the history or tells today's state. As a feature it
# would show a backtest the future.
HINDSIGHT = """total totals totaux sum somme suma soma summe gesamt cumul ytd average avg mean
    moyenne media promedio mittelwert durchschnitt stock inventory bestand estoque reorder safety
    securite forecast prevision demand demande demanda sales ventes ventas vendas consumption usage
    consommation conso consumo verbrauch quantity qty quantite qte last dernier derniere ultimo
    ultima letzte current actuel abc xyz status statut obsolete target"""

SHEET_NAMES = {
    "demand": """demand, history, sales, usage, consumption, movements, demande, historique, ventes,
        consommation, consommations, mouvements, sorties, demanda, ventas, vendas, consumo,
        verbrauch, absatz""",
    "items": "items, parts, products, articles, catalogue, articulos, artigos, produtos, artikel",
    "open_orders": "open orders, orders, commandes, commandes cours, pedidos, bestellungen",
    "future": "future",
    "receipts": "receipts, deliveries, receptions, recepciones, wareneingange",
    "price_breaks": "price breaks, discounts, remises, descuentos, staffelpreise",
}

YES = "true t yes y oui o vrai si sim s verdadero verdadeiro ja j wahr x"
NO = "false f no n non faux nao falso nein falsch"

# A heading that is not known may still hold a word that points to its role.
POINTERS = {
    "item": """item sku part product prod material mat article art artikel produit piece articulo
        producto produto artigo teil drug medicine commodity spare upc ean gtin barcode""",
    "quantity": """quantity quantite cantidad quantidade menge units unites unidades qty qte qta ctd
        pcs pieces sold demand issued used usage consumed consumption consommation consumo verbrauch
        absatz""",
}
# A numeric column whose heading has one of these patterns is taken for that part of the stock.
STOCK_PATTERNS = {
    "reserved": r"\breserv|\ballocat|\bcommitted|\balloue|\baffecte|\bcompromet|\bempenh",
    "blocked_stock": r"\bblocked|\bbloq|gesperrt|quarant|\bhold\b|\bdamaged|\bexpired|\bperime",
    "on_order": r"\bon (purchase )?order|\bincoming|\binbound|\bopen po|\ben commande",
}
AMOUNTS = """amount value revenue turnover total price cost tax discount margin montant valeur prix
    cout importe valor precio preco costo custo betrag wert umsatz preis"""
NEGATIONS = "not non no never pas sin sem nao nicht kein"

# With one of these words, a heading such as "Stock value" or "Stock group" bears on no order.
HARMLESS = """value valeur valor wert amount montant importe betrag account compte cuenta konto
    group groupe grupo gruppe category categorie categoria family famille location emplacement name
    description last dernier derniere ultimo ultima letzte id by user turnover rotation"""
