#include "sim/verify/pairing.hpp"

#include <algorithm>

namespace bcsim::verify {
namespace {

using trials::Cluster;
using trials::Member;

// It leaves out what all the cluster's names share, so that before-rs1 is rs1-after.
std::string_view telling_part(const Member& server, const Cluster& cluster) {
  std::vector<std::string_view> names;
  names.reserve(cluster.members.size() + cluster.left_out.size());
  for (const Member& member : cluster.members) names.emplace_back(member.name());
  for (const trials::LeftOut& other : cluster.left_out) names.emplace_back(other.name);
  const std::string_view name = server.name();
  const auto is_shared = [&](std::string_view part, bool at_start) {
    return std::isdigit(static_cast<unsigned char>(at_start ? part.back() : part.front())) == 0 &&
           std::ranges::all_of(names, [&](std::string_view one) {
             return at_start ? one.starts_with(part) : one.ends_with(part);
           });
  };
  size_t start = name.size();
  while (start > 0 && !is_shared(name.substr(0, start), true)) --start;
  size_t end = start;
  while (end < name.size() && !is_shared(name.substr(end), false)) ++end;
  return name.substr(start, end - start);
}

}  // namespace

const Member* namesake(const Member& server, const Cluster& own, const Cluster& other) {
  const auto states_its_name = [&](const Member& one) {
    return server.trace().setup && one.trace().setup && !one.trace().setup->name.empty() &&
           one.trace().setup->name == server.trace().setup->name;
  };
  if (std::ranges::count_if(own.members, states_its_name) == 1 &&
      std::ranges::count_if(other.members, states_its_name) == 1)
    return &*std::ranges::find_if(other.members, states_its_name);
  const auto same = std::ranges::find(other.members, server.name(), &Member::name);
  if (same != other.members.end()) return &*same;
  const auto is_shared = [&](const Member& one) {
    return std::ranges::count(other.members, one.name(), &Member::name) > 0;
  };
  if (std::ranges::any_of(own.members, is_shared)) return nullptr;
  const auto alike = std::ranges::find(other.members, telling_part(server, own),
                                       [&](const Member& one) { return telling_part(one, other); });
  return alike == other.members.end() ? nullptr : &*alike;
}

std::deque<Pairing> pairings(Cluster& own, const Cluster& other) {
  const auto has_twin = [&](const Member& one) { return namesake(one, own, other) != nullptr; };
  const bool has_twins = std::ranges::any_of(own.members, has_twin);
  if (!has_twins && other.groups.size() > 1) {
    fail(
        "{} has no namesake among the other captures, whose set-ups differ; give each server's two "
        "captures one name, as in before/rs1 and after/rs1",
        own.members.front().name());
  }
  std::deque<Pairing> all;
  for (const trials::Replays& group : own.groups) {
    const bool stands_for_all =
        other.groups.size() == 1 &&
        (!has_twins ||
         std::ranges::any_of(group.members(), [&](const Member* one) { return has_twin(*one); }));
    std::vector<std::vector<Member*>> by_counterpart(other.groups.size());
    for (Member* member : group.members()) {
      const Member* const twin = namesake(*member, own, other);
      for (size_t place = 0; place < other.groups.size(); ++place) {
        if (stands_for_all || std::ranges::count(other.groups[place].members(), twin) > 0)
          by_counterpart[place].push_back(member);
      }
    }
    for (size_t place = 0; place < by_counterpart.size(); ++place) {
      if (!by_counterpart[place].empty())
        all.emplace_back(by_counterpart[place], group, other.groups[place]);
    }
  }
  return all;
}

}  // namespace bcsim::verify
