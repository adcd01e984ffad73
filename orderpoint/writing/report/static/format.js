// Numbers as `show` in columns.py writes them, in the language of the page.

const locale = document.documentElement.lang;

function withDecimals(digits, style = "decimal") {
  const options = { style, minimumFractionDigits: digits, maximumFractionDigits: digits };
  return new Intl.NumberFormat(locale, options).format;
}

const decimals = [withDecimals(0), withDecimals(1), withDecimals(2)];
const formats = {
  whole: decimals[0],
  money: decimals[2],
  percent: withDecimals(1, "percent"),
  quantity(value) {
    const size = Math.abs(value);
    return decimals[Number.isInteger(value) ? 0 : (size < 100) + (size < 10)](value);
  },
};

/** Fills the {places} of a sentence. */
function fill(sentence, valueOf) {
  return sentence.replace(/\{(\w+)\}/g, (_, name) => valueOf(name));
}

/** Text without capitals or accents, for searching. */
function fold(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/** The only way that text enters the page, so that it is never read as markup. */
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}
