#include "sim/output/server_text.hpp"

#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

std::string tier_line(const char* label, const Server::Tier& tier) {
  if (tier.bytes == 0) return fmt::format("  {}: external, by {}\n", label, tier.key);
  return fmt::format("  {}: {} ({} bytes), by {}\n", label,
                     format_bytes(static_cast<double>(tier.bytes)), tier.bytes, tier.key);
}

}  // namespace

std::string starting_point_text(const StartingPoint& start) {
  if (!start.server) return "";
  const Server& server = *start.server;
  std::string text =
      wrapped(fmt::format("With {} and a heap of {}, HBase {} builds {}:", start.name,
                          format_bytes(static_cast<double>(server.jvm.heap)), server.release.name(),
                          server.policy->about.name),
              0);
  const bool has_two_tiers = server.layout != Server::Layout::heap_only;
  text += tier_line(has_two_tiers ? "first tier" : "size", server.first);
  if (has_two_tiers) {
    text += start.is_a_draft ? "  second tier: of the size that the plan finds\n"
                             : tier_line("second tier", server.second);
  }
  text += fmt::format("  MemStore: {:.3g}% of the heap\n", 100 * server.memstore_share);
  Overrides settings;
  for (const auto& [run, own] : start.settings) settings.insert(own.begin(), own.end());
  for (const auto& [key, value] : settings)
    text += wrapped(fmt::format("{} = {}", key, printable(value, 1000)), 2);
  return text;
}

}  // namespace bcsim
