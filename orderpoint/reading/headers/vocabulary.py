"""What columns are called in English, French, Spanish, Portuguese and German.

Case, accents, punctuation, small words (of, de ...) and synonyms (qty) do not count. Where two
columns could fill one role, the name that is listed first wins.
"""

_PRICE = """unit cost, cost per unit, standard cost, std cost, cout unitaire, cout standard, pump,
    pmp, cump, coste unitario, costo unitario, custo unitario, stuckkosten, purchase price,
    prix achat, prix achat unitaire, precio compra, preco compra, einkaufspreis, ek preis,
    moving average price, average cost, cost price, prix revient, cout moyen, coste medio,
    costo promedio, custo medio, preco custo, gleitender preis, gleitender durchschnittspreis,
    standardpreis, moving price, prix moyen pondere, standard price, unit price, price per unit,
    prix unitaire, pu, precio unitario, preco unitario, stuckpreis, einzelpreis, pack price,
    item cost, net price, prix net, nettopreis, cost, cout, coste, costo, custo, kosten, price,
    prix, precio, preco, preis"""
_LEAD_TIME = """lead time, supplier lead time, purchase lead time, replenishment lead time,
    planned delivery time, delivery time, lt, delai approvisionnement, delai reapprovisionnement,
    delai livraison, delai fournisseur, delai, plazo entrega, tiempo entrega, plazo, prazo entrega,
    tempo entrega, tempo reposicao, prazo, wiederbeschaffungszeit, planlieferzeit, lieferzeit,
    wbz"""
_PROMISED = """promised date, scheduled date, scheduled delivery date, expected date,
    expected delivery, expected delivery date, due date, due, eta, date prevue, date promise,
    date livraison prevue, expected arrival, expected receipt date, planned delivery date,
    confirmed date, date reception prevue, fecha entrega prevista, data entrega prevista,
    previsao entrega, livraison prevue, echeance, date echeance, fecha prevista, fecha prometida,
    data prevista, data prometida, liefertermin, termin, falligkeit"""
_DELIVERED = """actual delivery date, goods receipt date, gr date, delivery date, receipt date,
    received date, date received, delivered date, arrival date, date reception, date livraison,
    fecha recepcion, fecha entrega, data recebimento, data entrega, wareneingangsdatum, lieferdatum,
    delivered, received, arrival, delivery, reception, livraison, wareneingang"""
_ORDER_DATE = """order date, po date, purchase date, date ordered, date commande, fecha pedido,
    data pedido, bestelldatum"""
_QUANTITY = """quantity, quantite, cantidad, quantidade, menge, quantity sold, sales quantity,
    units sold, unit sales, quantite vendue, cantidad vendida, quantidade vendida, absatzmenge,
    demand, demand qty, demande, quantite demandee, demanda, bedarf, nachfrage, consumption, usage,
    qty used, consommation, quantite consommee, consumo, verbrauch, verbrauchsmenge, units, unites,
    unidades, stuck, stuckzahl, anzahl, absatz, y, qty in unit entry, qty in une, menge in erfassme,
    quantite en unite saisie, unidades vendidas, uds, quantity packs, order quantity,
    quantity ordered, quantite commandee, ordered quantity, cantidad pedida, quantidade pedida,
    bestellmenge, quantity shipped, shipped quantity, quantity invoiced, quantite livree,
    quantite facturee, sold, sales, ventes, vente, ventas, vendas, verkauf, volume"""

NAMES = {
    "item": """item, unique id, item code, item id, item no, item ref, item ref no, sku, sku id,
        sku code, stock code, part number, part id, part code, pn, product code, product id,
        product no, material number, material code, matnr, article number, article code,
        code article, reference article, no article, code produit, reference produit, code piece,
        reference piece, codigo articulo, codigo producto, codigo material, codigo artigo,
        codigo produto, codigo item, artikelnummer, artikel nr, art nr, materialnummer, teilenummer,
        sachnummer, nsn, reference, referencia, code, codigo, material, part, article, articulo,
        artigo, artikel, product, produit, producto, produto, produkt, piece, nomenclature,
        series id, series, id, row labels, etiquettes lignes, etiquetas fila, rotulos linha,
        zeilenbeschriftungen""",
    "store": """store, store id, store code, store no, plant, plnt, div, ce, warehouse,
        warehouse id, warehouse code, site, branch, shop, depot, magasin, code magasin, entrepot,
        almacen, tienda, bodega, sucursal, centro, loja, armazem, deposito, filial, werk, lager,
        filiale, standort, location, location id, location code, storage location, lagerort""",
    "date": f"""date, ds, posting date, pstng date, movement date, transaction date, issue date,
        demand date, sales date, sale date, invoice date, date mouvement, date sortie,
        date comptable, date vente, date facture, date bon, date operation, fecha, fecha movimiento,
        fecha contabilizacion, fecha venta, data, data movimento, data lancamento, data venda,
        datum, buchungsdatum, buch dat, date cpt, fe contab, budat, document date, belegdatum,
        {_ORDER_DATE}, ship date, timestamp, date time, date heure, week start, week starting,
        week ending, month start, month end, period start""",
    "day": "day, jour, dia, tag",
    "week": "week, year week, iso week, week no, semaine, semana, woche, kalenderwoche, kw",
    "month": "month, year month, mois, annee mois, mes, monat",
    "quarter": "quarter, trimestre, quartal",
    "period": "period, periode, periodo, zeitraum, time",
    "year": "year, annee, an, exercice, ano, jahr",
    "quantity": _QUANTITY,
    "open_quantity": """open quantity, outstanding, outstanding quantity, remaining,
        remaining quantity, quantity open, quantity outstanding, quantity remaining,
        still be delivered, still be delivered quantity, quantity due, reste recevoir, pendiente,
        pendente, noch liefern, restmenge, reste livrer, reliquat, quantite restante,
        cantidad pendiente, quantidade pendente, offene menge""",
    "received_quantity": """quantity received, received quantity, quantity delivered,
        delivered quantity, quantite recue, quantite receptionnee, quantite livree,
        cantidad recibida, cantidad entregada, quantidade recebida, quantidade entregue,
        gelieferte menge""",
    "status": "status, order status, line status, state, statut, etat, estado, situacao",
    "quantity_out": """quantity out, quantity issued, issued quantity, issue qty, issued, issues,
        issue, out, quantite sortie, sorties, sortie, salidas, salida, saidas, saida, abgang,
        ausgang, entnahme""",
    "quantity_in": """quantity in, quantity received, received qty, received, receipts, receipt, in,
        quantite entree, entrees, entree, entradas, entrada, zugang, eingang""",
    "movement": """movement, movement type, mvt type, mvt, mov type, cmt, cmv, tmv, mvmt type,
        bwart, transaction type, voucher type, type bon, type mouvement, code mouvement,
        nature mouvement, tipo movimiento, clase movimiento, movimiento, tipo movimento, movimento,
        bewegungsart, bwa, buchungsart""",
    "kind": """type, entry type, direction, in out, sens, e s, entree sortie, entrada salida,
        entrada saida, nature, operation, tipo, typ, art""",
    "document": """invoice, invoice no, order no, order id, document, document no,
        material document, voucher, transaction id, customer, customer id, no bon, bon, facture,
        no facture, client, factura, fatura, documento, cliente, beleg, belegnummer, materialbeleg,
        kunde""",
    "unit": """unit, uom, unit measure, base unit measure, base unit, bun, eun, eme, unite,
        unite mesure, unidad, unidade, einheit, mengeneinheit""",
    "in_stock": """in stock, is in stock, available, availability, en stock, disponible, disponivel,
        em estoque, verfugbar, auf lager""",
    "stock_out": "stock out, out stock, rupture, rupture stock, agotado, rotura, ruptura",
    "description": """description, item description, material description, product description,
        part description, item name, product name, part name, desc, name, libelle, libelle article,
        designation, designation article, descripcion, nombre, descricao, nome, bezeichnung,
        artikelbezeichnung, materialkurztext, kurztext, beschreibung""",
    "supplier": """supplier, vendor, supplier name, vendor name, supplier code, supplier id,
        vendor id, fournisseur, code fournisseur, proveedor, fornecedor, lieferant""",
    "route": """route, procurement route, shipment mode, transport mode, mode, voie, circuit,
        mode achat, mode approvisionnement, mode transport, ruta, rota, beschaffungsart,
        beschaffungsweg""",
    "introduced": """introduced, introduction date, launch date, date introduction, date lancement,
        date mise service, fecha introduccion, fecha lanzamiento, data introducao,
        einfuhrungsdatum""",
    "unit_cost": _PRICE,
    "price_unit": "price unit, unite prix, unidad precio, unidade preco, preiseinheit",
    "currency": "currency, devise, monnaie, moneda, moeda, wahrung",
    "lead_time": _LEAD_TIME,
    "lead_time_std": """lead time std, lead time sd, lead time std dev, lead time stdev,
        lead time deviation, lead time standard deviation, ecart type delai, desviacion plazo,
        desvio prazo, desvio padrao prazo, standardabweichung lieferzeit""",
    "review_period": """review period, review interval, periode revision, periodicite,
        periodo revision, periodo revisao, bestellintervall, bestellrhythmus""",
    "on_hand": """on hand, stock on hand, qty on hand, on hand qty, soh, qoh, current stock,
        stock actuel, stock physique, quantite stock, quantite en stock, stock actual,
        estoque atual, lagerbestand, on hand inventory, inventory on hand, available stock,
        stock available, quantity available, available quantity, stock disponible,
        quantite disponible, estoque disponivel, saldo estoque, saldo em estoque, stock final,
        closing stock, frei verwendbar, unrestricted stock, in stock, stock level, stock qty, stock,
        inventory, existencias, existencia, estoque, bestand, saldo, unrestricted""",
    "on_order": """on order, quantity on po, on po, open po quantity, qty on order, open orders,
        in transit, en commande, quantite commande, commandes cours, commandes en cours, en cours,
        pedidos pendientes, en pedido, em pedido, pedidos aberto, bestellbestand,
        offene bestellungen""",
    "backorders": """backorders, backorder, backordered, backlog, reliquats, arrieres,
        demandes attente, pedidos atrasados, ruckstand""",
    "moq": """moq, minimum order, minimum order quantity, minimum commande,
        quantite minimum commande, commande minimum, minimum lot size, cantidad minimum pedido,
        quantidade minimum pedido, mindestlosgrosse, quantite minimale, pedido minimo, lote minimo,
        mindestbestellmenge, mindestmenge""",
    "pack_size": """pack size, pack, pack qty, case pack, order multiple, multiple, rounding value,
        units pack, units case, unidades caja, unidades caixa, rundungswert, conditionnement,
        colisage, multiplo, embalaje, embalagem, verpackungseinheit, vpe""",
    "order_cost": """order cost, ordering cost, cost per order, setup cost, cout commande,
        cout passation, coste pedido, costo pedido, custo pedido, bestellkosten""",
    "holding_cost": """holding cost, carrying cost, cout possession, cout stockage,
        coste almacenamiento, costo mantenimiento, custo armazenagem, custo manutencao, lagerkosten,
        lagerhaltungskosten""",
    "shortage_cost": """shortage cost, stockout cost, cout rupture, cout penurie, coste rotura,
        costo faltante, custo falta, fehlmengenkosten""",
    "service_level": """service level, cycle service level, cycle service, target service level,
        niveau service, taux service, nivel servicio, nivel servico, servicegrad""",
    "fill_rate": """fill rate, target fill rate, taux satisfaction, tasa llenado, taxa atendimento,
        lieferbereitschaftsgrad""",
    "current_min": """current min, min stock, reorder point, reorder level, rop, stock min,
        point commande, punto pedido, estoque minimo, ponto pedido, meldebestand, mindestbestand,
        min""",
    "current_max": """current max, max stock, stock max, estoque maximo, hochstbestand, max""",
    "production_rate": """production rate, cadence, cadence production, tasa produccion,
        taxa producao, produktionsrate""",
    "due": f"due, {_PROMISED}, {_DELIVERED}, date, fecha, data, datum",
    "order_date": f"{_ORDER_DATE}, ordered on, ordered, commande le",
    "promised_date": f"{_PROMISED}, promised, scheduled",
    "delivery_date": _DELIVERED,
    "min_quantity": f"""min quantity, from quantity, quantity from, partir quantite, scale quantity,
        from, break, break quantity, quantite minimum, partir, seuil, cantidad minima,
        quantidade minima, ab menge, staffelmenge, mindestmenge, moq, {_QUANTITY}""",
}

SMALL_WORDS = "of the to de du des d l la le a del do da per par por pro zu"
# The first word of each group stands for the others.
SYNONYMS = """quantity qty, quantite qte, cantidad cant, quantidade qtd qtde, codigo cod,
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
CANCELLED = r"cancell?ed|void|annul[eé]e?|(?:anula|cancela)d[oa]|storniert"
CLOSED = (
    r"closed|completed?|received|delivered|sold[eé]e?|cl[oô]tur[eé]e?|livr[eé]e?|re[cç]ue?|"
    r"(?:cerra|fecha|encerra|recibi|recebi)d[oa]|erledigt|abgeschlossen|geliefert"
)

# An unknown heading with one of these in it may be meant as that role.
HINTS = {
    "lead_time": "leadtime delai plazo prazo lieferzeit",
    "unit_cost": "price prix precio preco preis",
    "on_hand": "onhand stock inventory existencia estoque bestand",
}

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
