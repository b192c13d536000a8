#include "support/preconditioners/reaction_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "support/preconditioners/common_blocks.hpp"
#include "support/support.h"

namespace smoothdae::support {
namespace {

// Points in runs of equal length, the last run taking the remainder. Both count from 1.
struct Runs {
  int points;
  int count;

  [[nodiscard]] int length() const { return points / count; }
  [[nodiscard]] int first(int run) const {
    return run > count ? points + 1 : (run - 1) * length() + 1;
  }
  [[nodiscard]] int middle(int run) const { return (first(run) + first(run + 1) - 1) / 2; }
  [[nodiscard]] int run_of(int point) const { return std::min((point - 1) / length() + 1, count); }
};

constexpr std::size_t x_direction = 0;
constexpr std::size_t y_direction = 1;

std::size_t from_zero(int number) {
  return static_cast<std::size_t>(number - 1);
}

// The groups in one direction. The tables come first, since a program may have put a grouping of
// its own there. Where they are too short, the rule that would have filled them is applied
// directly.
class Axis {
 public:
  Axis(Blocks blocks, std::size_t direction)
      : direction_(direction),
        points_(direction == x_direction ? drpre1_.mx : drpre1_.my),
        groups_(blocks == Blocks::per_group ? rpre2_.count[direction] : points_),
        has_tables_(blocks == Blocks::per_group && points_ <= Groups::most_points) {}

  [[nodiscard]] int points() const { return points_; }
  [[nodiscard]] int groups() const { return groups_; }

  [[nodiscard]] int group_of(int point) const {
    return has_tables_ ? rpre2_.group_of_point[direction_][from_zero(point)] : runs().run_of(point);
  }

  [[nodiscard]] int representative(int group) const {
    return has_tables_ ? rpre2_.representative[direction_][from_zero(group)] : runs().middle(group);
  }

 private:
  [[nodiscard]] Runs runs() const { return {points_, groups_}; }

  std::size_t direction_;
  int points_;
  int groups_;
  bool has_tables_;
};

void set_direction(std::size_t direction, int points, int groups) {
  const Runs runs{points, std::max(1, std::min(groups, points))};
  rpre2_.count[direction] = runs.count;
  if (points > Groups::most_points) {
    return;
  }
  for (int run = 1; run <= runs.count; ++run) {
    rpre2_.first_point[direction][from_zero(run)] = runs.first(run);
    rpre2_.representative[direction][from_zero(run)] = runs.middle(run);
  }
  rpre2_.first_point[direction][from_zero(runs.count + 1)] = points + 1;
  for (int point = 1; point <= points; ++point) {
    rpre2_.group_of_point[direction][from_zero(point)] = runs.run_of(point);
  }
}

// How many come before (jx, jy), when x runs fastest.
std::ptrdiff_t place(int jx, int jy, int row_length) {
  return (jx - 1) + static_cast<std::ptrdiff_t>(jy - 1) * row_length;
}

// block = cj I_d - dR/du at one point, by forward differences.
void form_block(const ReactionCall& call, int jx, int jy, double* block) {
  const Mesh& mesh = drpre1_;
  const std::ptrdiff_t first = place(jx, jy, mesh.mx) * mesh.ns;
  double* u = call.u + first;
  for (std::ptrdiff_t j = 0; j < mesh.ns; ++j) {
    const double saved = u[j];
    const double increment =
        std::max(mesh.root_round_off * std::abs(saved), 0.01 / call.inverse_weights[first + j]);
    u[j] += increment;
    call.reaction(jx, jy, u, call.scratch);
    u[j] = saved;
    double* column = block + j * mesh.ns;
    for (int i = 0; i < mesh.ns; ++i) {
      column[i] = (call.r[first + i] - call.scratch[i]) / increment;
    }
    column[j] += j < mesh.nsd ? call.cj : 0;
  }
}

}  // namespace

void set_mesh(int mx, int my, int ns, int nsd) {
  drpre1_ = {.root_round_off = 0x1p-26,
             .ns = ns,
             .nsd = nsd,
             .ns_squared = ns * ns,
             .mx = mx,
             .my = my,
             .mx_ns = mx * ns};
}

void set_groups(int nxg, int nyg) {
  set_direction(x_direction, drpre1_.mx, nxg);
  set_direction(y_direction, drpre1_.my, nyg);
  rpre2_.total = rpre2_.count[x_direction] * rpre2_.count[y_direction];
}

void fill_iwork(Blocks blocks, int lid, int* iwork) {
  constexpr int lenwp_slot = 27;
  constexpr int leniwp_slot = 28;
  const Mesh& mesh = drpre1_;
  const int count = blocks == Blocks::per_group ? rpre2_.total : mesh.mx * mesh.my;
  iwork[lenwp_slot - 1] = mesh.ns_squared * count;
  iwork[leniwp_slot - 1] = mesh.ns * count;
  if (lid == 0) {
    return;
  }
  for (int i = 0; i < mesh.mx_ns * mesh.my; ++i) {
    iwork[lid + i] = i % mesh.ns < mesh.nsd ? 1 : -1;
  }
}

int prepare_blocks(Blocks blocks, const ReactionCall& call, double* bd, int* ipbd) {
  const Axis x(blocks, x_direction);
  const Axis y(blocks, y_direction);
  const int ns = drpre1_.ns;
  int info = 0;
  for (int gy = 1; gy <= y.groups() && info == 0; ++gy) {
    for (int gx = 1; gx <= x.groups() && info == 0; ++gx) {
      const std::ptrdiff_t group = place(gx, gy, x.groups());
      double* block = bd + group * ns * ns;
      form_block(call, x.representative(gx), y.representative(gy), block);
      dgefa_(block, &ns, &ns, ipbd + group * ns, &info);
    }
  }
  return info;
}

void solve_blocks(Blocks blocks, const double* bd, const int* ipbd, double* b) {
  const Axis x(blocks, x_direction);
  const Axis y(blocks, y_direction);
  const int ns = drpre1_.ns;
  const int job = 0;
  for (int jy = 1; jy <= y.points(); ++jy) {
    for (int jx = 1; jx <= x.points(); ++jx) {
      const std::ptrdiff_t group = place(x.group_of(jx), y.group_of(jy), x.groups());
      dgesl_(bd + group * ns * ns, &ns, &ns, ipbd + group * ns, b + place(jx, jy, x.points()) * ns,
             &job);
    }
  }
}

}  // namespace smoothdae::support
