#include "sim/search/groups.hpp"

#include <algorithm>

namespace bcsim::search {

Groups::Groups(std::span<const Group> groups) : groups_(groups) {
  for (const Group& group : groups) {
    all_.push_back(all_.size());
    today_.push_back(group.search.today());
  }
}

Places Groups::changed_by(const Configs& configs) const {
  Places places = all_;
  std::erase_if(places, [&](size_t place) { return configs[place] == today_[place]; });
  return places;
}

bool Groups::reaches_every_server(const Configs& configs) const {
  return std::ranges::any_of(all_, [&](size_t place) {
    return groups_[place].search.change_to(configs[place]).reaches_every_server();
  });
}

double Groups::least_sample() const {
  std::optional<double> sample;
  for (const Group& group : groups_) {
    if (group.search.trials().are_slow())
      sample = std::max(sample.value_or(0), group.search.least_sample(group.search.today()));
  }
  return sample.value_or(1);
}

gate::Objection Groups::objection(const Configs& configs) const {
  for (const size_t place : changed_by(configs)) {
    const Search& search = groups_[place].search;
    if (gate::Objection found = search.gate().objection(search.change_to(configs[place])))
      return found;
  }
  return std::nullopt;
}

std::vector<std::vector<Expected<Outcome>>> Groups::try_each(std::span<const Configs> all,
                                                             const Trial& trial) const {
  std::vector<std::vector<Expected<Outcome>>> outcomes(all.size());
  for (const size_t place : all_) {
    std::vector<ServerConfig> own;
    own.reserve(all.size());
    for (const Configs& configs : all) own.push_back(configs[place]);
    std::vector<Expected<Outcome>> found = groups_[place].search.try_all(own, trial);
    for (size_t i = 0; i < all.size(); ++i) outcomes[i].push_back(std::move(found[i]));
  }
  return outcomes;
}

Expected<Outcomes> Groups::try_one(const Configs& configs, const Trial& trial) const {
  const auto found = try_each({&configs, 1}, trial);
  return Expected<Outcomes>::from([&] {
    Outcomes outcomes;
    for (const Expected<Outcome>& outcome : found.front()) outcomes.push_back(*outcome);
    return outcomes;
  });
}

Outcome sum_of(const Outcomes& outcomes, const Places& places) {
  Outcome sum = outcomes[places.front()];
  for (const size_t place : std::span(places).subspan(1)) sum += outcomes[place];
  return sum;
}

}  // namespace bcsim::search
