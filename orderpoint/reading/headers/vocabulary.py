"""What columns are called in English, French, Spanish, Portuguese and German.

Case, accents, punctuation and small words (of, de, du ...) do not count. Where two columns could
fill one role, the name that is listed first wins.
"""

_PRICE = """unit cost, cost per unit, standard cost, std cost, cout unitaire, cout standard, pump,
    pmp, cump, coste unitario, costo unitario, custo unitario, stuckkosten, purchase price,
    prix achat, prix achat unitaire, precio compra, preco compra, einkaufspreis, ek preis,
    moving average price, average cost, prix moyen pondere, standard price, unit price,
    price per unit, prix unitaire, pu, precio unitario, preco unitario, stuckpreis, einzelpreis,
    pack price, item cost, net price, cost, cout, coste, costo, custo, kosten, price, prix,
    precio, preco, preis"""
_LEAD_TIME = """lead time, supplier lead time, purchase lead time, replenishment lead time,
    planned delivery time, delivery time, lt, delai approvisionnement, delai appro,
    delai reapprovisionnement, delai livraison, delai fournisseur, delai, plazo entrega,
    tiempo entrega, plazo, prazo entrega, tempo entrega, tempo reposicao, prazo,
    wiederbeschaffungszeit, planlieferzeit, lieferzeit, wbz"""
_PROMISED = """promised date, scheduled date, scheduled delivery date, expected date,
    expected delivery, expected delivery date, due date, due, eta, date prevue, date promise,
    date livraison prevue, livraison prevue, echeance, date echeance, fecha prevista,
    fecha prometida, data prevista, data prometida, liefertermin, termin, falligkeit"""
_DELIVERED = """delivery date, receipt date, received date, date received, delivered date,
    arrival date, date reception, date livraison, fecha recepcion, fecha entrega,
    data recebimento, data entrega, wareneingangsdatum, lieferdatum, delivered, received,
    arrival, delivery, reception, livraison, wareneingang"""
_ORDER_DATE = """order date, po date, purchase date, date ordered, date commande, fecha pedido,
    data pedido, bestelldatum"""
_QUANTITY = """quantity, qty, quantite, qte, cantidad, cant, quantidade, qtd, qtde, menge,
    quantity sold, qty sold, sales quantity, sales qty, units sold, unit sales, quantite vendue,
    qte vendue, cantidad vendida, quantidade vendida, absatzmenge, demand, demand qty,
    demand quantity, demande, quantite demandee, demanda, bedarf, nachfrage, consumption, usage,
    qty used, quantity used, consommation, conso, quantite consommee, consumo, verbrauch,
    verbrauchsmenge, units, unites, unidades, stuck, stuckzahl, anzahl, absatz, y,
    qty unit entry, quantity packs, order quantity, order qty, quantity ordered, qty ordered,
    quantite commandee, qte commandee, bestellmenge, sold, sales, ventes, vente, ventas,
    vendas, verkauf, volume"""

NAMES = {
    "item": """item, unique id, item code, item id, item no, item number, item ref, item ref no,
        sku, sku id, sku code, stock code, part number, part no, part id, part code, pn,
        product code, product id, product no, product number, material number, material no,
        material code, matnr, article number, article no, article code, code article,
        reference article, ref article, no article, numero article, code produit, reference produit,
        code piece, reference piece, codigo articulo, cod articulo, codigo producto,
        codigo material, codigo artigo, codigo produto, cod produto, codigo item, artikelnummer,
        artikel nr, art nr, materialnummer, material nr, teilenummer, sachnummer, nsn, reference,
        ref, referencia, code, codigo, material, part, article, articulo, artigo, artikel, product,
        produit, producto, produto, produkt, piece, nomenclature, series id, series, id""",
    "store": """store, store id, store code, store no, store number, plant, warehouse,
        warehouse id, warehouse code, site, branch, shop, depot, magasin, code magasin, entrepot,
        almacen, tienda, bodega, sucursal, centro, loja, armazem, deposito, filial, werk, lager,
        filiale, standort, location, location id, storage location, lagerort""",
    "date": f"""date, ds, posting date, pstng date, movement date, transaction date, issue date,
        demand date, sales date, sale date, invoice date, date mouvement, date mvt, date sortie,
        date comptable, date vente, date facture, date bon, date operation, fecha,
        fecha movimiento, fecha contabilizacion, fecha venta, data, data movimento,
        data lancamento, data venda, datum, buchungsdatum, budat, document date, belegdatum,
        {_ORDER_DATE}, ship date, timestamp, date time, date heure, week start, week starting,
        week ending, month start, month end, period start""",
    "day": "day, jour, dia, tag",
    "week": "week, year week, iso week, week no, semaine, semana, woche, kalenderwoche, kw",
    "month": "month, year month, mois, annee mois, mes, monat",
    "quarter": "quarter, trimestre, quartal",
    "period": "period, periode, periodo, zeitraum, time",
    "year": "year, annee, an, exercice, ano, jahr",
    "quantity": _QUANTITY,
    "open_quantity": """open quantity, open qty, outstanding, outstanding quantity, remaining,
        remaining quantity, reste livrer, reliquat, quantite restante, cantidad pendiente,
        quantidade pendente, offene menge""",
    "quantity_out": """quantity out, qty out, quantity issued, qty issued, issued quantity,
        issued qty, issue qty, issued, issues, issue, out, quantite sortie, qte sortie, sorties,
        sortie, salidas, salida, saidas, saida, abgang, ausgang, entnahme""",
    "quantity_in": """quantity in, qty in, quantity received, qty received, received qty,
        received, receipts, receipt, in, quantite entree, qte entree, entrees, entree, entradas,
        entrada, zugang, eingang""",
    "movement": """movement, movement type, mvt type, mvt, mvmt type, bwart, transaction type,
        voucher type, type bon, type mouvement, type mvt, code mouvement, nature mouvement,
        mouvement, tipo movimiento, clase movimiento, movimiento, tipo movimento, movimento,
        bewegungsart, bwa, buchungsart""",
    "kind": "type, entry type, direction, in out, sens, nature, operation, tipo, typ, art",
    "document": """invoice, invoice no, invoice number, order no, order number, order id, document,
        document no, material document, voucher, transaction id, customer, customer id, no bon,
        numero bon, bon, facture, no facture, client, factura, fatura, documento, cliente, beleg,
        belegnummer, materialbeleg, kunde""",
    "unit": """unit, uom, unit measure, base unit measure, base unit, bun, unite, unite mesure,
        unidad, unidade, einheit, mengeneinheit""",
    "in_stock": """in stock, is in stock, available, availability, en stock, disponible,
        disponivel, em estoque, verfugbar, auf lager""",
    "stock_out": "stock out, out stock, rupture, rupture stock, agotado, rotura, ruptura",
    "description": """description, item description, material description, product description,
        part description, item name, product name, part name, desc, name, libelle,
        libelle article, designation, designation article, descripcion, nombre, descricao, nome,
        bezeichnung, artikelbezeichnung, materialkurztext, beschreibung""",
    "supplier": """supplier, vendor, supplier name, vendor name, supplier code, supplier id,
        vendor id, fournisseur, code fournisseur, proveedor, fornecedor, lieferant""",
    "route": """route, procurement route, shipment mode, transport mode, mode, voie,
        circuit, mode achat, mode approvisionnement, mode transport, ruta, rota,
        beschaffungsart, beschaffungsweg""",
    "introduced": """introduced, introduction date, launch date, date introduction,
        date lancement, date mise service, fecha introduccion, fecha lanzamiento,
        data introducao, einfuhrungsdatum""",
    "unit_cost": _PRICE,
    "lead_time": _LEAD_TIME,
    "lead_time_std": """lead time std, lead time sd, lead time std dev, lead time stdev,
        lead time deviation, lead time standard deviation, ecart type delai, desviacion plazo,
        desvio prazo, desvio padrao prazo, standardabweichung lieferzeit""",
    "review_period": """review period, review interval, periode revision, periodicite,
        periodo revision, periodo revisao, bestellintervall, bestellrhythmus""",
    "on_hand": """on hand, stock on hand, qty on hand, quantity on hand, on hand qty,
        on hand quantity, soh, qoh, current stock, stock actuel, stock physique, quantite stock,
        qte stock, stock actual, estoque atual, lagerbestand, in stock, stock level, stock qty,
        stock, inventory, existencias, existencia, estoque, bestand, unrestricted""",
    "on_order": """on order, qty on order, quantity on order, open orders, in transit, en commande,
        quantite commande, commandes cours, en cours, pedidos pendientes, en pedido, em pedido,
        pedidos aberto, bestellbestand, offene bestellungen""",
    "backorders": """backorders, backorder, backordered, backlog, reliquats, arrieres,
        demandes attente, pedidos atrasados, ruckstand""",
    "moq": """moq, minimum order, minimum order quantity, min order, min order qty,
        min order quantity, minimum commande, quantite minimum commande, commande minimum,
        quantite minimale, pedido minimo, lote minimo, mindestbestellmenge, mindestmenge""",
    "pack_size": """pack size, pack, pack qty, case pack, order multiple, multiple, rounding value,
        conditionnement, colisage, multiplo, embalaje, embalagem, verpackungseinheit, vpe""",
    "order_cost": """order cost, ordering cost, cost per order, setup cost, cout commande,
        cout passation, coste pedido, costo pedido, custo pedido, bestellkosten""",
    "holding_cost": """holding cost, carrying cost, cout possession, cout stockage,
        coste almacenamiento, costo mantenimiento, custo armazenagem, custo manutencao,
        lagerkosten, lagerhaltungskosten""",
    "shortage_cost": """shortage cost, stockout cost, cout rupture, cout penurie, coste rotura,
        costo faltante, custo falta, fehlmengenkosten""",
    "service_level": """service level, cycle service level, cycle service, target service level,
        niveau service, taux service, nivel servicio, nivel servico, servicegrad""",
    "fill_rate": """fill rate, target fill rate, taux satisfaction, tasa llenado,
        taxa atendimento, lieferbereitschaftsgrad""",
    "current_min": """current min, min stock, minimum stock, reorder point, reorder level, rop,
        stock min, stock mini, stock minimum, point commande, stock minimo, punto pedido,
        estoque minimo, ponto pedido, meldebestand, mindestbestand, min, mini, minimum, minimo""",
    "current_max": """current max, max stock, maximum stock, stock max, stock maxi, stock maximum,
        stock maximo, estoque maximo, hochstbestand, max, maxi, maximum, maximo""",
    "production_rate": """production rate, cadence, cadence production, tasa produccion,
        taxa producao, produktionsrate""",
    "due": f"due, {_PROMISED}, {_DELIVERED}, date, fecha, data, datum",
    "order_date": f"{_ORDER_DATE}, ordered on, ordered, commande le",
    "promised_date": f"{_PROMISED}, promised, scheduled",
    "delivery_date": _DELIVERED,
    "min_quantity": f"""min quantity, min qty, minimum quantity, from quantity, from qty, from,
        break, break quantity, quantite minimum, quantite minimale, qte min, partir, seuil,
        cantidad minima, quantidade minima, ab menge, staffelmenge, mindestmenge, moq,
        {_QUANTITY}""",
}

SMALL_WORDS = "of the de du des d l la le a del do da per par por pro"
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
