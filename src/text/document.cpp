// From TOML text to entries: the only code that knows toml++.
#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>

#include "formula/parser.hpp"
#include "text/entry.hpp"
#include "text/toml_mistakes.hpp"

namespace refugia::text {
namespace {

void fill(Entry& entry, const toml::node& node);

void add_child(Entry& parent, const std::string& key, std::string path, const toml::node& node) {
  Entry& child = parent.children.emplace_back();
  child.key = key;
  child.path = std::move(path);
  child.file = parent.file;
  child.line = node.source().begin.line;
  fill(child, node);
}

void fill_table(Entry& entry, const toml::table& table) {
  // toml++ sorts the keys, but their order in the file is that of the axes and the states.
  std::vector<std::pair<const toml::key*, const toml::node*>> items;
  for (const auto& [key, node] : table) items.emplace_back(&key, &node);
  std::stable_sort(items.begin(), items.end(), [](const auto& a, const auto& b) {
    return a.first->source().begin < b.first->source().begin;
  });
  std::set<std::string> seen;
  for (const auto& [key, node] : items) {
    const std::string name = formula::plain_name(key->str()).value_or(std::string(key->str()));
    add_child(entry, name, entry.path.empty() ? name : entry.path + "." + name, *node);
    if (!seen.insert(name).second)
      entry.children.back().fail("given twice, in two spellings; remove one");
  }
}

void fill(Entry& entry, const toml::node& node) {
  if (const auto* table = node.as_table()) {
    fill_table(entry, *table);
  } else if (const auto* list = node.as_array()) {
    entry.kind = Entry::Kind::list;
    entry.children.reserve(list->size());
    for (const toml::node& item : *list) add_child(entry, {}, entry.path, item);
  } else if (const auto* text = node.as_string()) {
    entry.kind = Entry::Kind::text;
    entry.text = text->get();
  } else if (const auto* integer = node.as_integer()) {
    entry.kind = Entry::Kind::integer;
    entry.integer = integer->get();
    entry.real = static_cast<double>(entry.integer);
  } else if (const auto* real = node.as_floating_point()) {
    entry.kind = Entry::Kind::real;
    entry.real = real->get();
  } else if (const auto* boolean = node.as_boolean()) {
    entry.kind = Entry::Kind::boolean;
    entry.integer = boolean->get() ? 1 : 0;
  } else {
    entry.fail("no key takes a date or a time of day; put text in quotes");
  }
}

std::string_view line_of(std::string_view text, long line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line)
    text.remove_prefix(text.find('\n') + 1);
  return text.substr(0, text.find('\n'));
}

}  // namespace

Entry parse_document(std::string_view text, const std::string& origin) {
  const std::string plain = with_plain_syntax(text);
  // toml++ limits the nesting of brackets, but follows dotted keys until the stack overflows.
  constexpr int most_key_parts = 16;
  if (const long line = line_of_deep_key(plain, most_key_parts); line > 0) {
    throw InputError(
        origin, line,
        fmt::format(
            "not valid TOML; a key has at most {} dotted parts, and a comment starts with #",
            most_key_parts));
  }
  Entry root;
  root.file = std::make_shared<const std::string>(origin);
  try {
    fill(root, toml::parse(plain));
  } catch (const toml::parse_error& error) {
    const long line = error.source().begin.line;
    throw InputError(origin, line,
                     fmt::format("not valid TOML{} ({})", remedy_for(line_of(plain, line)),
                                 error.description()));
  }
  return root;
}

}  // namespace refugia::text
