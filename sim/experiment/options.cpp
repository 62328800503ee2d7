#include "sim/experiment/options.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/experiment/workload_file.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

using Topic = Option::Topic;
using Typed = std::vector<std::string>;

TraceOptions& part_of(Experiment& whole, TraceOptions* /*type*/) { return whole.trace; }
Measuring& part_of(Experiment& whole, Measuring* /*type*/) { return whole.measuring; }
Experiment& part_of(Experiment& whole, Experiment* /*type*/) { return whole; }

template <class Part, class Field, class Value>
Given::Assignment assign(Field Part::*field, Value value) {
  return [=](Experiment& whole) { part_of(whole, static_cast<Part*>(nullptr)).*field = value; };
}

// For an option with one value.
template <class Member, class Parse>
auto into(Member field, Parse parse) {
  return [=](const Typed& typed) { return assign(field, parse(typed.back())); };
}

// For an option that may be repeated, and whose values may be lists with commas.
template <class Item, class Parse>
auto into_list(std::vector<Item> Experiment::*field, Parse parse) {
  return [=](const Typed& typed) {
    std::vector<Item> items;
    for (const std::string& item : split(join(typed, ","), ',')) items.push_back(parse(item));
    return assign(field, items);
  };
}

std::string as_typed(std::string_view text) { return std::string(text); }

uint64_t parse_positive_count(std::string_view text) {
  const uint64_t count = parse_count(text);
  if (count == 0) fail("must be at least 1");
  return count;
}

double parse_positive_number(std::string_view text) {
  const double number = parse_number(text);
  if (number <= 0) fail("must be above zero");
  return number;
}

uint32_t parse_block_size(std::string_view text) {
  const uint64_t bytes = parse_bytes(text);
  if (bytes == 0 || bytes > UINT32_MAX) fail("must be from 1 byte to below 4 GiB");
  return static_cast<uint32_t>(bytes);
}

Given::Assignment parse_threads(const Typed& typed) {
  const auto count =
      static_cast<unsigned>(std::min<uint64_t>(parse_positive_count(typed.back()), 4096));
  return [count](Experiment& whole) { whole.measuring.threads = whole.trace.threads = count; };
}

uint64_t parse_jvm_memory(std::string_view text) {
  const uint64_t bytes = parse_bytes(text);
  if (bytes < mib) fail("'{}' is below 1 MiB; give a unit, as in 32g", text);
  return bytes;
}

const PolicyInfo* parse_policy(std::string_view name) {
  return lower_case(name) == bound_about.name ? nullptr : &find_policy(name);
}

Warmup parse_warmup(std::string_view typed) {
  const std::string_view text = trim(typed);
  if (lower_case(text) == "auto") return {.automatic = true};
  if (text.ends_with('%')) {
    const double share = parse_share(text);
    if (share < 0 || share >= 1) fail("'{}' must be from 0% to below 100%", text);
    return {.share = share};
  }
  if (!text.empty() && std::isalpha(static_cast<unsigned char>(text.back())) != 0)
    return {.time = parse_duration(text)};
  return {.reads = parse_count(text)};
}

bool parse_start(std::string_view typed) {
  const std::string word = lower_case(trim(typed));
  if (word != "cold" && word != "warm") fail("'{}' is neither cold nor warm", typed);
  return word == "cold";
}

Given::Assignment parse_workload(const Typed& typed) {
  const std::string& given = typed.back();
  return [given, workload = read_workload(given)](Experiment& experiment) {
    if (!is_inline_workload(given)) experiment.other_inputs.push_back(given);
    experiment.has_steady_load = std::ranges::none_of(workload.tables, &Workload::Table::has_hours);
    experiment.trace.paths = {workload_label(given)};
    experiment.trace.generate = [=](TraceNotes& notes) { return generate_rows(workload, notes); };
    experiment.trace.generate_with_files = [=](TraceNotes& notes) {
      return generate_rows(workload, notes, true);
    };
  };
}

Given::Assignment parse_site(const Typed& typed) {
  return [file = read_site_xml(typed.back())](Experiment& experiment) {
    experiment.site_file = file;
    std::ranges::copy(file.paths, std::back_inserter(experiment.other_inputs));
  };
}

std::string key_of(std::string_view assignment) {
  return std::string(trim(assignment.substr(0, assignment.find('='))));
}

// Takes one KEY=VALUE. A key that comes again gains another value to compare.
Given::Assignment parse_setting(const Typed& typed) {
  const size_t equals = typed.back().find('=');
  if (equals == std::string::npos) fail("'{}' is not KEY=VALUE", typed.back());
  return [key = key_of(typed.back()), value = typed.back().substr(equals + 1)](Experiment& whole) {
    auto known = std::ranges::find(whole.settings, key, &SettingSweep::key);
    if (known == whole.settings.end()) known = whole.settings.insert(known, {key, {}});
    known->values.push_back(value);
  };
}

std::string format_names() {
  std::vector<std::string> names;
  for (const auto& format : trace_formats()) names.emplace_back(format.name);
  return join(names, ", ");
}

}  // namespace

double parse_sample_rate(std::string_view text) { return checked_sample_rate(parse_share(text)); }

// clang-format off
const std::vector<Option>& all_options() {
  constexpr Flag::Kind repeated = Flag::Kind::repeated;
  static const std::vector<Option> options = {
      {Topic::trace, {"trace", "TRACE", "Files or folders, read in order as one trace; - is standard input. May be zstd, gzip, xz or bzip2", Flag::Kind::positionals},
       [](const Typed& paths) { return assign(&TraceOptions::paths, paths); }},
      {Topic::trace, {"workload", "FILE", "Instead of a trace, simulate the RegionServer that this JSON describes"},
       parse_workload},
      {Topic::trace, {"interleave", "", "Take each TRACE for a server, and merge their rows by time, as on one server"},
       into(&TraceOptions::interleave, parse_flag)},
      {Topic::trace, {"format", "NAME", "Needed only if the content does not tell: " + format_names()},
       into(&TraceOptions::format, as_typed)},
      {Topic::trace, {"columns", "MAP", "Read any CSV, such as time=1:us,key=lbn,size=4, or amend a format's columns"},
       into(&TraceOptions::columns, as_typed)},
      {Topic::trace, {"ops", "MAP", "What the trace's own operations mean, such as read=1+2,write=4,skip=open+close"},
       into(&TraceOptions::ops, as_typed)},
      {Topic::trace, {"writes", "ACTION", "What a write in the trace does: ignore, read, insert, replace or evict"},
       into(&TraceOptions::writes, as_typed)},
      {Topic::trace, {"block-size", "BYTES", "Size of blocks that have none, and the grid for byte ranges (64KiB)"},
       into(&TraceOptions::block_size, parse_block_size)},
      {Topic::trace, {"sample-rate", "SHARE", "The share of blocks in a trace that was sampled elsewhere, such as 0.1"},
       into(&TraceOptions::sample_rate, parse_sample_rate)},
      {Topic::trace, {"skip-bad-rows", "", "Count bad rows and go on, instead of stopping"},
       into(&TraceOptions::skip_bad_rows, parse_flag)},
      {Topic::trace, {"limit", "READS", "Stop after this many reads"},
       into(&TraceOptions::limit, parse_positive_count)},
      {Topic::trace, {"rate", "ROWS", "Rows a second, in place of the trace's times"},
       into(&TraceOptions::rate, parse_positive_number)},

      {Topic::cache, {"policy", "NAMES", "Caches to compare; `bcsim policies` lists them. pfoo-l is an upper bound on all", repeated},
       into_list(&Experiment::policies, parse_policy)},
      {Topic::cache, {"size", "SIZES", "Each with a unit: 64MiB, 2g, 5000blocks, or 10% of the footprint. With two tiers, the second", repeated},
       into_list(&Experiment::sizes, CacheSize::parse)},
      {Topic::cache, {"l1-size", "SIZES", "The first tier, for policies with two", repeated},
       into_list(&Experiment::l1_sizes, CacheSize::parse)},
      {Topic::cache, {"hbase", "RELEASES", "From 0.94 to 3.0 (2.6.6); a list compares them", repeated},
       into_list(&Experiment::releases, Release::parse)},
      {Topic::cache, {"set", "KEY=VALUE", "A setting, by HBase's own key, or a what-if such as table.NAME.IN_MEMORY=true. Give a key again to compare values", repeated},
       parse_setting},
      {Topic::cache, {"hbase-site", "FILE", "The cache that this hbase-site.xml builds; the flags above override it"},
       parse_site},
      {Topic::cache, {"heap", "BYTES", "The RegionServer's -Xmx, such as 32g"},
       into(&Experiment::heap, parse_jvm_memory)},
      {Topic::cache, {"direct-memory", "BYTES", "Its -XX:MaxDirectMemorySize, which sizes a SlabCache"},
       into(&Experiment::direct_memory, parse_jvm_memory)},

      {Topic::measuring, {"warmup", "AMOUNT", "Leave out of the figures the first 50000 reads, 10min or 20%; auto: until the start no longer matters"},
       into(&Measuring::warmup, parse_warmup)},
      {Topic::measuring, {"start", "HOW", "cold: begin with an empty cache, as after a restart. warm, the default: with what the capture lists"},
       into(&Measuring::starts_cold, parse_start)},
      {Topic::measuring, {"window", "READS", "Length of each window (by default, one that gives at most 64)"},
       into(&Measuring::window, parse_positive_count)},
      {Topic::measuring, {"timed", "", "Simulate time: storage, eviction threads and writer queues"},
       into(&Measuring::timed, parse_flag)},
      {Topic::measuring, {"allow-absent-tables", "", "Pass over a --set table.NAME.* that the trace has no table for"},
       into(&Measuring::allows_absent_tables, parse_flag)},

      {Topic::effort, {"threads", "N", "By default, one for each core"},
       parse_threads},
      {Topic::effort, {"runs-per-pass", "N", "Save memory: hold only so many runs, and read the trace again for the rest"},
       into(&Measuring::runs_per_pass, parse_positive_count)},
  };
  return options;
}
// clang-format on

void give(Source& source, const Option& option, const std::vector<std::string>& values,
          const std::string& origin) {
  const std::string& name = option.flag.name;
  const auto add = [&](const std::string& slot, const Typed& typed) {
    const auto parse = [&] { return option.parse(typed); };
    source.push_back({slot, Expected<Given::Assignment>::from([&] {
                        // A file's own errors name their place.
                        const Given::Assignment assignment =
                            option.flag.value == "FILE" ? parse() : at_place(origin, parse);
                        return [=](Experiment& experiment) {
                          assignment(experiment);
                          experiment.as_typed[name] = typed;
                        };
                      })});
  };
  if (name == "set") {
    for (const std::string& value : values) add("set " + key_of(value), {value});
  } else if (!values.empty()) {
    add(name == "workload" ? "trace" : name, values);
  }
}

std::vector<std::string> words_to_replay(const Experiment& experiment) {
  std::vector<std::string> words;
  for (const auto& [topic, flag, parse] : all_options()) {
    const auto typed = experiment.as_typed.find(flag.name);
    if (typed == experiment.as_typed.end() || topic == Topic::cache || topic == Topic::effort)
      continue;
    if (flag.is_switch() && !parse_flag(typed->second.back())) continue;
    if (!flag.is_positional()) words.push_back(flag.spelling());
    if (!flag.is_switch()) words.insert(words.end(), typed->second.begin(), typed->second.end());
  }
  return words;
}

std::vector<std::string> all_words_of(const Experiment& experiment) {
  std::vector<std::string> words = words_to_replay(experiment);
  // A file's name must not be taken for a flag.
  if (words.front().starts_with('-')) words.front().insert(0, "./");
  for (const auto& [topic, flag, parse] : all_options()) {
    const auto typed = experiment.as_typed.find(flag.name);
    if (topic != Topic::cache || typed == experiment.as_typed.end() || flag.name == "set") continue;
    for (const std::string& value : typed->second) words.push_back(flag.spelling() + "=" + value);
  }
  for (const auto& [key, values] : experiment.settings) {
    for (const std::string& value : values) words.push_back(fmt::format("--set={}={}", key, value));
  }
  return words;
}

}  // namespace bcsim
