# ruff: noqa: RUF001
"""The words that head columns, in the languages that exports come in."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from .currencies import without_currency


class Role(Enum):
    """What a column holds. Fields and names are each in order of preference."""

    ADJUSTED = auto()
    TOTAL_RETURN = auto()
    CLOSE = auto()
    PRICE = auto()
    LEVEL = auto()
    RETURN = auto()
    QUOTE = auto()
    BAR = auto()
    EVENT = auto()
    DETAIL = auto()
    IDENTIFIER = auto()
    SYMBOL = auto()
    NAME = auto()
    DATE = auto()
    YEAR = auto()
    MONTH = auto()
    DAY = auto()
    CURRENCY = auto()
    AMOUNT = auto()
    WEIGHT = auto()
    QUANTITY = auto()
    SIDE = auto()


USABLE = (Role.ADJUSTED, Role.TOTAL_RETURN, Role.CLOSE, Role.PRICE, Role.LEVEL, Role.RETURN, Role.QUOTE)
FIELDS = (*USABLE, Role.BAR, Role.EVENT, Role.DETAIL)
NAMING = (Role.IDENTIFIER, Role.SYMBOL, Role.NAME)
HELD = (Role.AMOUNT, Role.WEIGHT, Role.QUANTITY)

# Written without spaces, as `plain` leaves them. Within a role, an earlier word is preferred.
_WORDS = {
    Role.ADJUSTED: """adjclose adjustedclose closeadj adjusted adjustedprice adjprice adjclosingprice
        adjustedclosingprice closeadjusted adjustednav totalreturnindex totreturnindexgrossdvds
        totreturnindexnetdvds tri ri clôtureajustée coursdeclôtureajusté cierreajustado
        chiusuraaggiustata fechamentoajustado bereinigterschlusskurs adjschluss 調整後終値 修正後終値
        복권종가 수정종가 复权收盘价""",
    Role.TOTAL_RETURN: "ret mthret dlyret trt1m totalreturn totalreturns daytodaytotreturngrossdvds",
    Role.CLOSE: """close closelast closeprice closingprice closing pxlast last lastprice lasttradedprice
        priceclose officialclose trdprc1 prc prccd prccm mthprc dlyprc schluss schlusskurs letzter
        zuletzt clôture dernier derniercours fermeture coursdeclôture cierre último chiusura fechamento
        slot slotkoers laatste zamknięcie ostatnio stängning stängningskurs slutkurs senaste sluttkurs
        lukkekurs sidste siste viimeisin päätöskurssi kapanış şimdi закрытие ценазакрытия последняя
        τελευταία 收盘 收盘价 收盤 收盤價 收市 終値 종가""",
    Role.PRICE: """nav navpershare netassetvalue price prices unitprice shareprice marketprice
        currentprice kurs preis rücknahmepreis anteilswert cours prix valeurliquidative vl precio
        valorliquidativo prezzo preço cotação koers cena цена курс стоимостьпая τιμή 单位净值 价格
        基準価額 価格 기준가 현재가""",
    Role.LEVEL: "value indexlevel level indexvalue obsvalue wert valeur valor valore waarde значение",
    Role.RETURN: """return returns monthlyreturn dailyreturn netreturn retx rendite performance rendement
        rentabilidad rendimento retorno avkastning доходность 收益率 수익률""",
    Role.QUOTE: "mid pxmid midprice settle settlement settlementprice pxsettle bid pxbid geld",
    Role.BAR: """open high low openprice highprice lowprice openingprice pxopen pxhigh pxlow priceopen
        pricehigh pricelow adjopen adjhigh adjlow eröffnung eröffnungskurs erster hoch tief tageshoch
        tagestief ouv ouverture plushaut plusbas haut bas apertura máximo mínimo massimo abertura máxima
        mínima hoog laag otwarcie najwyższy najniższy max min högsta lägsta öppning açılış yüksek düşük
        откр открытие макс мин максимум минимум 开盘 开盘价 最高 最高价 最低 最低价 開盤 開盤價 最高價
        最低價 始値 高値 安値 시가 고가 저가""",
    Role.EVENT: "dividends stocksplits capitalgains",
    Role.DETAIL: """volume vol pxvolume adjvolume totalvolume turnover trades numberoftrades
        numberofshares vwap change chg pctchange changepercent netchange pctchg chgpct1d prevclose
        previousclose preclose ask pxask offer brief dividend dividendamount divcash splitfactor
        splitcoefficient openint openinterest marketcap spread volumen umsatz stücke veränderung
        variation var variación variazione variação wolumen zmiana объём изм 成交量 成交额 涨跌幅 涨跌额
        前收盘 换手率 累计净值 出来高 前日比 純資産総額 거래량 변동 등락률 대비
        sharesoutstanding exdividends totalnetassets netassets aum fundsize securitiesinissue
        distribution distributions dailychange navchange offerprice saleprice repurchaseprice
        ausgabepreis fondsvolumen ausschüttung 日增长率""",
    Role.IDENTIFIER: """permno lpermno gvkey secid permid securityid isin cusip sedol figi wkn valoren id
        schemecode""",
    Role.SYMBOL: """symbol ticker tickersymbol tic ric symbols tickers bloombergticker stockcode tscode
        code epic instrument security asset stock kürzel symbole mnémo símbolo código codice тикер код
        代码 股票代码 证券代码 コード 銘柄コード 종목코드""",
    Role.NAME: """name securityname fundname fund assetname instrumentname indexname company companyname
        schemename comnam conm description securitydescription holding holdings investment
        investmentname groupinvestment product series variable bezeichnung wertpapier titel nom libellé
        nombre nome titolo naam nazwa namn название наименование 名称 证券名称 股票名称 銘柄 銘柄名 종목명""",
    Role.DATE: """date dates datetime timestamp time period timeperiod observationdate datadate caldt
        mthcaldt dlycaldt tradedate tradingdate pricedate navdate effectivedate asofdate asof
        exchangedate monthend datum stichtag handelstag fecha data dato päivä päivämäärä tarih дата
        ημερομηνία 日期 交易日期 净值日期 日付 年月日 날짜 일자""",
    Role.YEAR: "year yr jahr année año anno ano jaar rok år год 年",
    Role.MONTH: "month monat mois mes mese maand miesiąc månad месяц 月",
    Role.DAY: "day tag jour día giorno dag dzień день 日",
    Role.CURRENCY: """currency ccy curr crncy cur curcd curcdd curcdm currencycode localcurrency
        pricecurrency tradingcurrency währung whg devise divisa moneda valuta moeda waluta валюта 币种
        货币 通貨 통화""",
    Role.AMOUNT: """marketvalue currentvalue mktval mktvalue mv positionvalue totalvalue valuation
        fairvalue endingvalue holdingvalue amount marktwert kurswert depotwert betrag valorisation
        valeurdemarché montant valordemercado importe controvalore marktwaarde wartość marknadsvärde
        стоимость 市值 評価額 時価評価額 평가금액""",
    Role.WEIGHT: """currentweight weight weights weighting portfolioweight allocation targetweight
        percentofaccount ofaccount ofacct ofportfolio percentofportfolio ofnetassets ofassets ofnav
        oftotal offund gewicht gewichtung anteil depotanteil poids pondération peso ponderación weging
        waga vikt доля вес 权重 比率 構成比 비중""",
    Role.QUANTITY: """quantity qty shares sharesheld units position nominal stück stückzahl anzahl menge
        bestand stücknominale quantité cantidad títulos quantità quantidade aantal ilość antal количество
        数量 持仓数量 保有数量 株数 수량 보유수량""",
    Role.SIDE: "side longshort direction",
}
_UNITS = re.compile(r"\(.*?\)|\[.*?\]|^\d\. |^TR\.|\b(?:in|en|base|local)\b", re.IGNORECASE)

ACCOUNT_WORDS = (
    "account|depot|konto|compte|cuenta|conto|conta|rekening|rachunek|счет|счёт|口座|账户|帳戶|계좌"
)
# These three are matched against what `plain` leaves of a heading.
_ACCOUNT = re.compile(
    r"(?:client|customer|custodian|custody|broker|brokerage|sub|master|investment|financial|masked|номер"
    r"|(?:numero|no?|nom|nombre|name)(?:d[eiou]|of)?)?"
    rf"(?:{unicodedata.normalize('NFKD', ACCOUNT_WORDS)}|счета|acct?|ac|portfolio|portefeuille|cartera"
    r"|portafoglio|client|customer|household|owner|registration|kunden?|mandant"
    r"|investor|anleger|beneficiary|(?:policy)?holder|inhaber|titulaire|titular|(?:tax)?wrapper)"
    r"s?(?:number|num|nbr|no|nr|nummer|id|code|name|nickname|alias|title|type|ref|reference|holder|owner"
    r"|description|registration|bezeichnung|番号|区分|名称){0,2}"
)
_COST = re.compile(
    r"(?:total|average|avg|adjusted|adj|unit|tax|original|book|purchase|acquisition){0,2}"
    r"(?:cost|basis|costbasis\w*|costbase)(?:total|price|value|amount|pershare|share|perunit)?"
    r"|(?:average|avg|purchase|buy|entry|acquisition)price|pricepaid|bookvalue"
    r"|unreali[sz]ed\w*|(?:total)?gain(?:or)?loss\w*"
    r"|einstand\w*|kauf(?:kurs|preis|wert)|anschaffungs(?:kosten|kurs|wert)|prixderevient\w*|pru|prixdachat"
    r"|preciomedio|preciodecompra|coste|(?:prezzo|valore)(?:medio)?dicarico|precomedio|aankoop(?:koers|waarde)"
    r"|gak|gav|anskaffningsvarde|(?:平均)?取得\w+|(?:持仓)?成本价?"
)
_LOT = re.compile(
    r"(?:tax)?lots?(?:id|number|no|date)?|(?:date)?(?:acquired|purchased|bought|opened)(?:date|on)?|holdingperiod"
    r"|(?:acquisition|purchase|open|buy)date(?:time)?|dateof(?:purchase|acquisition)|kaufdatum|datedachat|取得日"
)


def plain(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))))


_PAIRS = [(role, plain(word)) for role, words in _WORDS.items() for word in words.split()]
_KNOWN = {word: (role, rank) for rank, (role, word) in enumerate(_PAIRS)}
_UNKNOWN = (None, len(_PAIRS))


@lru_cache(maxsize=4096)
def _look_up(heading: str) -> tuple[Role | None, int]:
    if len(heading) > 60:
        return _UNKNOWN
    return _KNOWN.get(plain(heading)) or _KNOWN.get(
        plain(without_currency(_UNITS.sub("", heading))), _UNKNOWN
    )


def role_of(heading: str) -> Role | None:
    return _look_up(heading)[0]


def says_account(heading: str) -> bool:
    return _says(_ACCOUNT, heading) and "%" not in heading


def says_cost(heading: str) -> bool:
    """What was paid for a holding, or its gain since."""
    return _says(_COST, heading)


def says_lot(heading: str) -> bool:
    return _says(_LOT, heading)


def _says(words: re.Pattern[str], heading: str) -> bool:
    return len(heading) <= 60 and bool(words.fullmatch(plain(without_currency(_UNITS.sub("", heading)))))


def rank_of(heading: str) -> int:
    """Lower for the heading to prefer."""
    return _look_up(heading)[1]
