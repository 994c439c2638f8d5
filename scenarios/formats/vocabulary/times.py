"""The words for periods of the calendar and for days of the week."""

from scenarios.formats.vocabulary import spellings

YEAR = 365.0
# By their days. `scenarios.units` has the units in which a shop can count.
PERIODS = {
    1 / 24: spellings("std, betriebsstunden, bh"),
    1: spellings("tag"),
    7: spellings("w, wks, woche, semaine, semana, 星期"),
    YEAR / 12: spellings("month, months, mo, mth, mths, mon, monat, monate, mois, mes, meses, 月, 个月"),
    YEAR / 4: spellings("quarter, quarters, quartal, trimestre, 季度"),
    YEAR: spellings("year, years, y, yr, yrs, jahr, jahre, ans, année, années, año, años, 年"),
}
PERIODIC = {
    1 / 24: spellings("hourly, stündlich"),
    1: spellings("daily, täglich, quotidien, quotidienne, journalier, diario, diaria, 每天, 每日"),
    7: spellings("weekly, wöchentlich, hebdomadaire, hebdo, semanal, 每周"),
    14: spellings("fortnightly, biweekly, bi-weekly, quincenal"),
    YEAR / 12: spellings("monthly, monatlich, mensuel, mensuelle, mensual, 每月"),
    YEAR / 4: spellings("quarterly, vierteljährlich, trimestriel, trimestrielle, trimestral, 每季度"),
    YEAR / 2: spellings(
        "semiannual, semiannually, semi-annual, semi-annually, half-yearly, half yearly, halbjährlich, semestriel, "
        "semestrielle, semestral, 每半年"
    ),
    YEAR: spellings("yearly, annual, annually, jährlich, annuel, annuelle, anual, 每年"),
}
# Before a length of time, as in "every 6 weeks", and within one, as in "500 running hours".
EVERY = spellings("every, each, alle, tous|toutes les, chaque, cada, 每")
RUNNING = spellings("running, operating, run, machine")
PER = spellings("per, pro, je, par, por, a, an, each, 每")
CURRENCIES = spellings("usd, eur, gbp, chf, inr, cny, rmb, jpy, euro, euros, dollars")

WEEKDAYS = {
    "english": "monday tuesday wednesday thursday friday saturday sunday",
    "german": "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "french": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "spanish": "lunes martes miercoles jueves viernes sabado domingo",
    "chinese": "周一 周二 周三 周四 周五 周六 周日",
}
UP_TO = spellings("to, through, thru, bis, à, au, a, al, hasta")
AND = spellings("and, und, et, y")
DAY_RANGES = {"weekdays": "Mon-Fri", "weekend": "Sat-Sun", "weekends": "Sat-Sun", "daily": "Mon-Sun", "all": "Mon-Sun"}
CLOSED = spellings("closed, off, geschlossen, frei, fermé, repos, cerrado, libre, 休息, 休")
