#include "study/overrides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "formula/parser.hpp"
#include "text/text_file.hpp"

namespace refugia::study {
namespace {

using text::Entry;

/// TOML if it is that, else a bare word or formula.
Entry override_value(std::string_view text, const std::string& origin) {
  Entry value;
  try {
    value = text::parse_document("value = " + std::string(text), origin).children.at(0);
  } catch (const InputError&) {
    if (text.find_first_of("{[\"'") == 0) {
      throw InputError(origin, 0,
                       "the value is not valid TOML; write it as in a study and quote the whole "
                       "for the shell, as in 'parameters.p={from=1,to=9,count=5,scale=\"log\"}'");
    }
    value.kind = Entry::Kind::text;
    value.text = text;
  }
  if (value.kind != Entry::Kind::text && value.kind != Entry::Kind::table &&
      value.kind != Entry::Kind::list)
    value.text = text;
  return value;
}

void place_override(Entry& entry, const std::string& path,
                    const std::shared_ptr<const std::string>& origin) {
  entry.path = path;
  entry.file = origin;
  entry.line = 0;
  entry.from_command_line = true;
  for (Entry& child : entry.children)
    place_override(child, child.key.empty() ? path : path + "." + child.key, origin);
}

/// An item of a list goes by its index; one past the last adds an item.
Entry& child_for_override(Entry& parent, std::string_view word,
                          const std::shared_ptr<const std::string>& origin) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), index);
  const bool is_index = error == std::errc{} && end == word.data() + word.size();
  const Entry::Kind kind = is_index ? Entry::Kind::list : Entry::Kind::table;
  if (parent.kind != kind) {
    if (parent.path.empty())
      throw InputError(*origin, 0, "a key starts with a name, as in solver.rtol");
    if (parent.path == "history" && !is_index)
      throw InputError(*origin, 0, "say which history, counting from 0, as in history.0.x");
    parent.kind = kind;
    parent.children.clear();
    place_override(parent, parent.path, origin);
  }
  const std::string key = is_index ? "" : formula::plain_name(word).value_or(std::string(word));
  std::vector<Entry>& children = parent.children;
  if (!is_index)
    index = std::find_if(children.begin(), children.end(),
                         [&](const Entry& e) { return e.key == key; }) -
            children.begin();
  if (index > children.size())
    throw InputError(*origin, 0,
                     fmt::format("{} has {} items, counted from 0", parent.path, children.size()));
  if (index == children.size()) {
    children.emplace_back().key = key;
    place_override(children.back(),
                   parent.path.empty() || is_index ? parent.path + key : parent.path + "." + key,
                   origin);
  }
  return children[index];
}

}  // namespace

void apply_override(const std::string& assignment, Entry& document) {
  constexpr long deepest_key = 8;
  const auto origin = std::make_shared<const std::string>("--set " + assignment);
  text::Notices unshown;
  const std::string text = text::decode_text(assignment, *origin, unshown);
  const std::size_t equals = text.find('=');
  std::string key(text::trimmed(text.substr(0, equals)));
  std::replace(key.begin(), key.end(), '[', '.');
  std::erase(key, ']');
  if (equals == std::string::npos || key.empty() ||
      std::count(key.begin(), key.end(), '.') > deepest_key) {
    throw InputError(*origin, 0, "expected KEY=VALUE, as in solver.rtol=1e-8");
  }
  Entry* target = &document;
  for (std::size_t from = 0; from <= key.size();) {
    const std::size_t dot = std::min(key.find('.', from), key.size());
    target = &child_for_override(*target, std::string_view(key).substr(from, dot - from), origin);
    from = dot + 1;
  }
  Entry value = override_value(text::trimmed(std::string_view(text).substr(equals + 1)), *origin);
  value.key = target->key;
  place_override(value, target->path, origin);
  *target = std::move(value);
}

}  // namespace refugia::study
