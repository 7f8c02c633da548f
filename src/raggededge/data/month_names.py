"""The names of the months, in most European languages."""

import unicodedata

# Any clear beginning will do. Where two languages share one, the earlier has it.
_LANGUAGES = (
    "january february march april may june july august september october november december",
    "januar/janner februar marz/mrz/maerz april mai juni juli august september oktober "
    "november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre "
    "noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    # The Nordic languages and Indonesian, where they differ from those above.
    "januar februar marts/maret april maj juni juli augusti/agustus september oktober "
    "nopember desember",
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik "
    "listopad grudzien",
    "leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
    "januar februar marcius aprilis majus junius julius augusztus szeptember oktober "
    "november december",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie "
    "noiembrie decembrie",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu lokakuu "
    "marraskuu joulukuu",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
    "ιανουαριος φεβρουαριος μαρτιος απριλιος μαιος ιουνιος ιουλιος αυγουστος σεπτεμβριος "
    "οκτωβριος νοεμβριος δεκεμβριος",
)
_NAMES = [
    (word, month)
    for language in _LANGUAGES
    for month, words in enumerate(language.split(), 1)
    for word in words.split("/")
]
_MONTHS = {
    word[:length]: month
    for word, month in reversed(_NAMES)
    for length in range(3, len(word))
    if word[:length] not in ("jui", "cer", "cerv", "cerve", "ιου")  # June or July
} | dict(_NAMES)


def month_named(word: str) -> int:
    """The month with this name or abbreviation, from 1 for January; 0 if there is none."""
    word = word.lower()
    if not word.isascii():
        plain = unicodedata.normalize("NFKD", word.replace("\u0131", "i"))
        word = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return _MONTHS.get(word, 0)
