#include "sim/cli/site_flags.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/output/text_table.hpp"
#include "sim/site/site_cache.hpp"

namespace bcsim {
namespace {

uint64_t parse_jvm_memory(std::string_view text) {
  const uint64_t bytes = parse_bytes(text);
  if (bytes < mib) fail("'{}' is below 1 MiB; give a unit, as in 32g", text);
  return bytes;
}

std::string describe_site_tier(const char* label, const SiteCache::Tier& tier) {
  if (tier.bytes == 0) return fmt::format("  {}: external, by {}\n", label, tier.key);
  return fmt::format("  {}: {} ({} bytes), by {}\n", label,
                     format_bytes(static_cast<double>(tier.bytes)), tier.bytes, tier.key);
}

class SiteApplier {
 public:
  SiteApplier(const std::string& path, const Jvm& jvm, Experiment& experiment)
      : path_(path), file_(read_site_xml(path)), jvm_(jvm), experiment_(experiment) {
    for (const SettingSweep& setting : experiment.settings)
      overrides_[setting.key] = setting.values.front();
  }

  void apply() {
    const bool sized_by_file = experiment_.sizes.empty() && experiment_.l1_sizes.empty();
    const SiteCache cache = at_place(path_, [&] { return derive(); });
    at_place(path_, [&] {
      choose_caches(cache);
      choose_settings();
    });
    print_warnings(file_.warnings);
    for (const std::string& warning : warnings_) print_warnings({path_ + ": " + warning});
    tell(description(cache));
    if (sized_by_file && !experiment_.sizes.empty()) check_runs(cache);
  }

 private:
  // Without --hbase, that of the newest chosen policy.
  std::vector<Release> releases() const {
    if (!experiment_.releases.empty()) return experiment_.releases;
    std::optional<Release> newest;
    for (const std::string& name : experiment_.policies)
      newest = std::max(newest, std::optional(find_policy_or_bound(name).about.usual_release));
    return {newest.value_or(Release())};
  }

  SiteCache derive() {
    std::optional<SiteCache> agreed;
    for (const Release release : releases()) {
      SiteValues values(file_.properties, overrides_, release);
      const SiteCache cache = derive_cache(values, jvm_);
      if (agreed && !agreed->is_built_like(cache)) {
        fail(
            "HBase {} and {} build different caches from it; run them apart, or as cases of a "
            "--config",
            releases().front().name(), release.name());
      }
      agreed = cache;
      warnings_.insert(values.warnings().begin(), values.warnings().end());
      note_consulted(values);
    }
    return agreed.value();
  }

  void note_consulted(const SiteValues& values) {
    for (const auto& [key, value] : overrides_) {
      if (values.consulted(key)) consulted_.insert(key);
    }
  }

  void choose_caches(const SiteCache& cache) {
    if (experiment_.policies.empty()) experiment_.policies = {cache.policy};
    const bool wants_tiers = std::ranges::any_of(experiment_.policies, [](const std::string& name) {
      return find_policy_or_bound(name).about.tiers > 1;
    });
    if (wants_tiers && experiment_.l1_sizes.empty())
      experiment_.l1_sizes = {CacheSize::of_bytes(cache.first.bytes)};
    const uint64_t size = cache.second ? cache.second->bytes : wants_tiers ? 0 : cache.first.bytes;
    if (experiment_.sizes.empty() && size > 0) experiment_.sizes = {CacheSize::of_bytes(size)};
    experiment_.memstore_share = cache.memstore_share;
  }

  void choose_settings() {
    std::set<std::string> declared;
    for (const std::string& name : experiment_.policies) {
      const PolicyInfo& policy = find_policy_or_bound(name);
      if (!policy.about.releases) continue;
      for (const Release named : releases()) {
        const Release release =
            policy.release_for(experiment_.releases.empty() ? std::nullopt : std::optional(named));
        SiteValues values(file_.properties, overrides_, release);
        const Overrides settings = site_settings(values, policy, experiment_.replay.timed);
        experiment_.site_settings[{&policy, release}] = settings;
        for (const auto& [key, value] : settings) declared.insert(key);
        warnings_.insert(values.warnings().begin(), values.warnings().end());
        note_consulted(values);
      }
    }
    // What --set gave only to the file has had its effect, and no policy would know it.
    std::erase_if(experiment_.settings, [&](const SettingSweep& setting) {
      if (!consulted_.contains(setting.key) || declared.contains(setting.key)) return false;
      if (setting.values.size() > 1)
        fail("{} takes one value here; compare several as cases of a --config", setting.key);
      return true;
    });
  }

  // Blames the key of the size only for what a larger cache would not be refused for.
  void check_runs(const SiteCache& cache) const {
    const auto refusal_of = [](const Experiment& trial) -> std::string {
      try {
        plan_runs(trial, 0);
        return "";
      } catch (const InputError& error) {
        return error.what();
      }
    };
    const std::string refusal = refusal_of(experiment_);
    if (refusal.empty()) return;
    Experiment larger = experiment_;
    larger.sizes = {CacheSize::of_bytes(1024 * gib)};
    if (!refusal_of(larger).empty()) fail("{}: {}", path_, refusal);
    fail("{}: {}: {}", path_, cache.second.value_or(cache.first).key, refusal);
  }

  std::string description(const SiteCache& cache) const {
    std::string text = wrapped(fmt::format("With {} and a {} heap, HBase {} builds {}:", path_,
                                           format_bytes(static_cast<double>(jvm_.heap)),
                                           releases().front().name(), cache.policy),
                               0);
    text += describe_site_tier(cache.second ? "first tier" : "size", cache.first);
    if (cache.second) text += describe_site_tier("second tier", *cache.second);
    text += fmt::format("  MemStore: {:.3g}% of the heap\n", 100 * cache.memstore_share);
    Overrides settings;
    for (const auto& [run, own] : experiment_.site_settings)
      settings.insert(own.begin(), own.end());
    for (const auto& [key, value] : settings)
      text += wrapped(fmt::format("{} = {}", key, printable(value, 1000)), 2);
    return text;
  }

  const std::string path_;
  const SiteFile file_;
  const Jvm jvm_;
  Experiment& experiment_;
  Overrides overrides_;
  std::set<std::string> consulted_;
  std::set<std::string> warnings_;
};

}  // namespace

void apply_site(const Arguments& arguments, Experiment& experiment) {
  experiment.heap = arguments.parse("heap", parse_jvm_memory);
  if (!arguments.has("hbase-site")) {
    if (arguments.has("direct-memory")) fail("--direct-memory applies only with --hbase-site");
    return;
  }
  if (!experiment.heap)
    fail("--hbase-site gives sizes as shares of the heap; add the server's -Xmx, as in --heap 32g");
  const Jvm jvm{*experiment.heap, arguments.parse("direct-memory", parse_jvm_memory)};
  SiteApplier(arguments.text("hbase-site"), jvm, experiment).apply();
}

}  // namespace bcsim
