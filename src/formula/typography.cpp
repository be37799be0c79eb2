#include "formula/typography.hpp"

#include <array>
#include <boost/locale/utf.hpp>
#include <optional>

namespace refugia::formula {
namespace {

constexpr std::array<std::string_view, 25> greek_names{
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

struct Spelling {
  std::u32string_view characters;
  std::string_view plain;
};

constexpr std::array<Spelling, 20> spellings{{
    {U"\u2212\u2010\u2011\u2012\u2013\u2014\ufe63", "-"},
    {U"\u00b7\u00d7\u22c5\u2219\u2022\u2217\u2062", "*"},
    {U"\u00f7\u2215\u2044", "/"},
    {U"\u2264\u2a7d\u2266", "<="},
    {U"\u2265\u2a7e\u2267", ">="},
    {U"\u2260", "!="},
    {U"\u02c6", "^"},
    {U"\u2227", " and "},
    {U"\u2228", " or "},
    {U"\u00ac", " not "},
    {U"\u221a", " sqrt"},
    {U"\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000", " "},
    {U"\u200b\u2060\u2061\ufeff", ""},
    {U"\u00b5", "mu"},
    {U"\u03f5\U0001d716", "epsilon"},
    {U"\u03d5\U0001d719", "phi"},
    {U"\u03d1\U0001d717", "theta"},
    {U"\u2206", "Delta"},
    {U"\u2126", "Omega"},
    {U"\u210e", "h"},
}};

std::optional<char> superscript(char32_t c) {
  constexpr std::u32string_view raised = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ";
  const std::size_t i = raised.find(c);
  return i == std::u32string_view::npos ? std::nullopt : std::optional("0123456789-+n"[i]);
}

std::optional<std::string> spelled(char32_t c) {
  const auto within = [c](char32_t first, std::size_t count) {
    return c >= first && c < first + count;
  };
  const auto ascii = [c](char32_t first, char plain) {
    return std::string(1, static_cast<char>(plain + (c - first)));
  };
  constexpr char32_t italic_capitals = 0x1d434;
  constexpr char32_t italic_letters = 0x1d44e;
  constexpr char32_t italic_greek = 0x1d6fc;
  constexpr char32_t full_width = 0xff01;
  if (within(U'α', greek_names.size())) return std::string(greek_names.at(c - U'α'));
  if (within(italic_greek, greek_names.size()))
    return std::string(greek_names.at(c - italic_greek));
  if (within(U'Α', greek_names.size())) {
    std::string name(greek_names.at(c - U'Α'));
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
    return name;
  }
  if (within(italic_capitals, 26)) return ascii(italic_capitals, 'A');
  if (within(italic_letters, 26)) return ascii(italic_letters, 'a');
  if (within(full_width, 94)) return ascii(full_width, '!');
  if (within(U'₀', 10)) return ascii(U'₀', '0');
  if (const std::size_t i = std::u32string_view(U"ᵢⱼₖₘₙ").find(c); i != std::u32string_view::npos) {
    return std::string{'_', "ijkmn"[i]};
  }
  for (const Spelling& spelling : spellings) {
    if (spelling.characters.find(c) != std::u32string_view::npos)
      return std::string(spelling.plain);
  }
  return std::nullopt;
}

}  // namespace

PlainText to_plain_text(std::string_view utf8) {
  PlainText plain;
  bool in_superscript = false;
  for (const char* next = utf8.data(); next != utf8.data() + utf8.size();) {
    const char* const start = next;
    const char32_t c =
        boost::locale::utf::utf_traits<char>::decode(next, utf8.data() + utf8.size());
    const std::optional<char> raised = superscript(c);
    if (raised.has_value() != in_superscript) plain.text += in_superscript ? ")" : "^(";
    in_superscript = raised.has_value();
    if (raised) {
      plain.text += *raised;
    } else if (const auto spelling = c < 0x80 ? std::nullopt : spelled(c)) {
      plain.text += *spelling;
    } else {
      plain.text.append(start, next);
    }
    plain.offsets.resize(plain.text.size(), start - utf8.data());
  }
  if (in_superscript) plain.text += ')';
  plain.offsets.resize(plain.text.size() + 1, utf8.size());
  return plain;
}

}  // namespace refugia::formula
