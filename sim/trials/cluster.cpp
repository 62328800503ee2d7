#include "sim/trials/cluster.hpp"

#include <cstring>
#include <filesystem>

#include "common/text.hpp"
#include "sim/trials/cluster_census.hpp"
#include "traces/spool.hpp"

namespace bcsim::trials {
namespace {

namespace fs = std::filesystem;

// A host's name has dots too, so only the endings of traces go.
std::string without_extensions(fs::path path) {
  static const std::set<std::string> extensions = {".bcap", ".bcsim", ".bin", ".bz2", ".csv", ".gz",
                                                   ".log",  ".tsv",   ".txt", ".xz",  ".zst"};
  while (extensions.contains(path.extension().string())) path.replace_extension();
  return path.string();
}

// A name is as much of the path as tells the servers apart: rs1 for both rs1.bcap and rs1/capture.
std::vector<std::string> names_of(const std::vector<std::string>& given) {
  std::vector<fs::path> paths;
  for (const std::string& path : given) {
    const fs::path whole = fs::absolute(path).lexically_normal();
    paths.push_back(whole.has_filename() ? whole : whole.parent_path());
  }
  const auto all = [&](auto&& test) { return std::ranges::all_of(paths, test); };
  while (paths.size() > 1 && all([&](const fs::path& path) {
           return path.has_filename() && path.filename() == paths.front().filename();
         })) {
    for (fs::path& path : paths) path = path.parent_path();
  }
  fs::path folder = paths.front().parent_path();
  while (
      !all([&](const fs::path& path) { return *path.lexically_relative(folder).begin() != ".."; }))
    folder = folder.parent_path();
  std::vector<std::string> whole;
  std::vector<std::string> names;
  names.reserve(paths.size());
  for (const fs::path& path : paths)
    names.push_back(without_extensions(whole.emplace_back(path.lexically_relative(folder))));
  return std::set(names.begin(), names.end()).size() == names.size() ? names : whole;
}

void refuse_what_is_no_server(const Experiment& experiment) {
  if (experiment.trace.generate || experiment.trace.interleave)
    fail("a cluster takes a capture for each server, and neither --workload nor --interleave");
  if (experiment.has_size_in_percent())
    fail("each server has another footprint, so give a cluster its sizes in bytes");
  std::map<fs::path, std::string> seen;
  for (const std::string& path : experiment.trace.paths) {
    if (is_pipe(path)) fail("{}: a server's capture is read many times; save it as a file", path);
    std::error_code unreadable;
    const fs::path real = fs::canonical(path, unreadable);
    if (!seen.emplace(unreadable ? fs::absolute(path).lexically_normal() : real, path).second)
      fail("{} is given twice; each capture stands for one server", path);
  }
}

bool have_one_set_up(const Member& one, const Member& other) {
  ConfigChange change = ConfigChange::between(one.configs().server(), other.configs().server());
  change.families.clear();
  // A timed run takes each server's own measured delays.
  change.assumed.clear();
  return change.empty() && one.configs().server().known == other.configs().server().known;
}

TraceSummary sum_of(const std::deque<Member>& members) {
  TraceSummary sum{.format = members.front().trace().format,
                   .has_time = true,
                   .start = members.front().trace().start};
  std::set<std::string> tenants;
  for (const Member& member : members) {
    const TraceSummary& trace = member.trace();
    sum.paths.insert(sum.paths.end(), trace.paths.begin(), trace.paths.end());
    for (const auto count :
         {&TraceSummary::rows, &TraceSummary::reads, &TraceSummary::blocks,
          &TraceSummary::footprint_bytes, &TraceSummary::time_steps_back,
          &TraceSummary::fingerprint, &TraceSummary::skipped_rows, &TraceSummary::dropped_rows})
      sum.*count += trace.*count;
    sum.has_time &= trace.has_time;
    sum.start = std::min(sum.start, trace.start);
    sum.duration = std::max(sum.duration, trace.duration);
    sum.sample_rate = std::min(sum.sample_rate, trace.sample_rate);
    tenants.insert(trace.tenants.begin(), trace.tenants.end());
    for (const std::string& assumption : trace.assumptions) {
      if (std::ranges::count(sum.assumptions, assumption) == 0)
        sum.assumptions.push_back(assumption);
    }
  }
  sum.tenants.assign(tenants.begin(), tenants.end());
  return sum;
}

// Each server passes over a table that it lacks, so a misspelt name would go unnoticed.
void require_tables(const Experiment& experiment, const Census& census) {
  for (const SettingSweep& setting : experiment.settings) {
    if (is_table_key(setting.key) && !census.has_rows_of(target_in(setting.key)))
      fail("{}: no capture has that table or family", setting.key);
  }
}

}  // namespace

bool comes_before(const std::string& name, const std::string& other) {
  return strverscmp(name.c_str(), other.c_str()) < 0;
}

std::vector<Input> servers_of(const Experiment& experiment) {
  refuse_what_is_no_server(experiment);
  const std::vector<std::string> names = names_of(experiment.trace.paths);
  std::vector<Input> inputs;
  for (size_t i = 0; i < names.size(); ++i) {
    Experiment& own = inputs.emplace_back(Input{names[i], experiment}).experiment;
    own.as_typed["trace"] = own.trace.paths = {experiment.trace.paths[i]};
    if (std::ranges::none_of(own.settings, is_table_key, &SettingSweep::key)) continue;
    own.measuring.allows_absent_tables = true;
    own.as_typed["allow-absent-tables"] = {"true"};
  }
  std::ranges::sort(inputs, comes_before, &Input::name);
  return inputs;
}

void Cluster::admit(size_t number, const Survey& survey) {
  const Experiment& experiment = inputs_[number].experiment;
  if (has_names() && !Grid(experiment, survey.trace).start().server && experiment.policies.empty())
    fail("its trace does not say which cache the server has");
  members.emplace_back(number, inputs_[number], survey);
}

void Cluster::warn_of_copies() {
  std::map<decltype(trace_.fingerprint), const Member*> originals;
  std::vector<std::string> copies;
  for (const Member& member : members) {
    const auto [original, is_new] = originals.emplace(member.trace().fingerprint, &member);
    if (!is_new)
      copies.push_back(member.name() + " has the very same rows as " + original->second->name());
  }
  if (copies.size() > 1)
    copies.front() += fmt::format(", and {} more captures are copies too", copies.size() - 1);
  if (!copies.empty()) trace_.warnings.push_back(copies.front());
}

Cluster::Cluster(std::vector<Input> inputs, std::unique_ptr<Workers> workers)
    : inputs_(std::move(inputs)), workers_(std::move(workers)) {
  const std::vector<Expected<Survey>> surveys = workers_->survey();
  for (size_t i = 0; i < surveys.size(); ++i) {
    try {
      admit(i, *surveys[i]);
    } catch (const InputError& error) {
      if (!has_names()) throw;
      left_out.push_back({inputs_[i].name, error.what()});
    }
  }
  if (members.empty())
    fail("no capture can be used. For {}: {}", left_out.front().name, left_out.front().reason);

  warn_of_copies();

  std::vector<const Census*> censuses;
  std::vector<std::vector<Member*>> by_set_up;
  for (Member& member : members) {
    censuses.push_back(&member.census());
    const auto group = std::ranges::find_if(
        by_set_up, [&](const auto& others) { return have_one_set_up(*others.front(), member); });
    (group == by_set_up.end() ? by_set_up.emplace_back() : *group).push_back(&member);
  }
  const std::vector<std::string> warnings = std::move(trace_.warnings);
  trace_ = has_names() ? sum_of(members) : members.front().trace();
  trace_.warnings = warnings;
  const Census census = has_names() ? census_of(censuses, trace_.warnings) : *censuses.front();
  if (has_names()) require_tables(inputs_.front().experiment, census);
  for (const std::vector<Member*>& group : by_set_up) groups.emplace_back(group, census, *workers_);
}

}  // namespace bcsim::trials
