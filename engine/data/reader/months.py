# ruff: noqa: RUF001
"""The names of months and weekdays, whole or cut short."""

from .words import plain

_LANGUAGES = """
    january february march april may june july august september october november december
    januar februar märz april mai juni juli august september oktober november dezember
    jänner feber mrz april mai juni juli august september oktober november dezember
    janvier février mars avril mai juin juillet août septembre octobre novembre décembre
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
    gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
    janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
    januari februari maart april mei juni juli augustus september oktober november december
    januari februari mrt april maj juni juli augusti september oktober november desember
    styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień
    stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia
    leden únor březen duben květen červen červenec srpen září říjen listopad prosinec
    ledna února března dubna května června července srpna září října listopadu prosince
    január február március április május június július augusztus szeptember október november december
    ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie
    tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta syyskuuta lokakuuta
    marraskuuta joulukuuta
    ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık
    январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь
    января февраля марта апреля мая июня июля августа сентября октября ноября декабря
    ιανουαρίου φεβρουαρίου μαρτίου απριλίου μαΐου ιουνίου ιουλίου αυγούστου σεπτεμβρίου οκτωβρίου νοεμβρίου
    δεκεμβρίου"""
_WEEKDAYS = """monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag
    freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves
    viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica maandag dinsdag woensdag
    donderdag vrijdag zaterdag zondag"""
_FILLERS = "de del of st nd rd th er r г года 年 月 日 년 월 일 火 水 木 金 土"


def _beginnings(word: str, shortest: int) -> list[str]:
    return [word[:length] for length in range(shortest, len(word) + 1)]


def _months() -> dict[str, int]:
    names = [(plain(name), place % 12 + 1) for place, name in enumerate(_LANGUAGES.split())]
    # Reversed, so that an earlier language keeps a beginning that two share: "mar" is March.
    months = {start: month for name, month in reversed(names) for start in _beginnings(name, 3)}
    for unclear in ("jui", "cer", "cerv", "ιου"):
        del months[unclear]
    return months | dict(names)


MONTHS = _months()
WEEKDAYS = frozenset(start for day in _WEEKDAYS.split() for start in _beginnings(plain(day), 2))
FILLERS = frozenset(map(plain, _FILLERS.split()))


def month_of(cell: str) -> int | None:
    """For a cell that is a month with no year."""
    word = plain(cell[:20])
    if cell[-1:] in ("月", "월") and cell[:-1].isdecimal() and len(cell) < 4:
        return int(cell[:-1]) if 1 <= int(cell[:-1]) <= 12 else None
    return MONTHS.get(word)
