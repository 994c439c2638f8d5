// The shop's time as text and as ticks. The axis stays in the shop's time, so a change of the clocks distorts no bar.
"use strict";

const figures = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 }).format;

function shopTime({ clock, unit }) {
  const amount = (time) => `${figures(time)} ${unit}`;
  if (!clock) return { moment: figures, amount, axis: () => ({ title: `Time (${unit})` }) };

  const MINUTE = 6e4, HOUR = 60 * MINUTE, DAY = 24 * HOUR, A_MONDAY = 4 * DAY;
  const STEPS = [
    ...[1, 10].map((n) => n * 1000), ...[1, 5, 15, 30].map((n) => n * MINUTE),
    ...[1, 2, 3, 6, 12].map((n) => n * HOUR), ...[1, 2, 4, 7, 14, 28, 91].map((n) => n * DAY),
  ];
  const offset = (time) => (clock.offsets.findLast(([since]) => since <= time) ?? clock.offsets[0])[1];
  // The local clock in milliseconds, to be read as if it were UTC.
  const local = (time) => Math.round((time * clock.unit + offset(time)) / 1000) * 1000;
  const parts = (ms) => new Date(ms).toUTCString().replace(",", "").split(" ");

  function moment(time) {
    const [weekday, day, month, , hour] = parts(local(time));
    return hour ? `${weekday} ${day} ${month} ${hour.slice(0, 5)}` : figures(time);
  }

  // Ticks at round local times. A day is named once, and the time of day only if the ticks differ in it.
  function axis([low, high], most) {
    const wanted = ((high - low) * clock.unit) / most;
    const step = STEPS.find((each) => each >= wanted) ?? STEPS.at(-1) * Math.ceil(wanted / STEPS.at(-1));
    const values = [], texts = [];
    let named;
    for (let ms = A_MONDAY + Math.ceil((local(low) - A_MONDAY) / step) * step; ms <= local(high); ms += step) {
      const time = clock.offsets.map(([, added]) => (ms - added) / clock.unit).find((each) => local(each) === ms);
      const [weekday, day, month, , hour] = parts(ms), date = `${weekday} ${day} ${month}`;
      if (time === undefined || !hour) continue;
      values.push(time);
      texts.push(step >= DAY ? date : hour.slice(0, step < MINUTE ? 8 : 5) + (date === named ? "" : `<br>${date}`));
      named = date;
    }
    return { title: `Time, from ${parts(local(low)).slice(0, 4).join(" ")}`, ticks: { tickvals: values, ticktext: texts } };
  }

  return { moment, amount, axis };
}
