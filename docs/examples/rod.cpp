// The heat equation on a rod, of which each rank holds a piece. Run it with mpiexec.
#include <cmath>
#include <iostream>
#include <numbers>
#include <numeric>
#include <smoothdae/mpi.hpp>

namespace {

constexpr std::size_t nodes = 120;  // A multiple of the number of ranks.
constexpr double h = 1.0 / (nodes + 1);

// Sends a value to one neighbour and returns that of the other, or 0 at an end of the rod.
double pass_on(double value, int step) {
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const auto neighbour = [=](int other) {
    return other >= 0 && other < size ? other : MPI_PROC_NULL;
  };
  double received = 0;
  MPI_Sendrecv(&value, 1, MPI_DOUBLE, neighbour(rank + step), 0, &received, 1, MPI_DOUBLE,
               neighbour(rank - step), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return received;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const auto diffusion = [](double /*t*/, auto u, smoothdae::Vector f) {
    const double left = pass_on(u.back(), 1);
    const double right = pass_on(u.front(), -1);
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double sides = (i > 0 ? u[i - 1] : left) + (i + 1 < u.size() ? u[i + 1] : right);
      f[i] = (sides - 2 * u[i]) / (h * h);
    }
  };
  const auto own_heat = [](double /*t*/, auto u, auto /*up*/, smoothdae::Vector share) {
    share[0] = h * std::accumulate(u.begin(), u.end(), 0.0);
  };
  const smoothdae::Ranks ranks = smoothdae::mpi_ranks(MPI_COMM_WORLD);
  smoothdae::Problem piece{.explicit_form = smoothdae::ExplicitForm{diffusion},
                           .krylov = smoothdae::Krylov{.dimension = 20},
                           .derived = {1, own_heat},
                           .ranks = ranks};
  const std::size_t count = nodes / ranks->size();
  for (std::size_t i = ranks->rank() * count + 1; piece.y0.size() < count; ++i) {
    piece.y0.push_back(std::sin(std::numbers::pi * h * static_cast<double>(i)));
  }
  const smoothdae::Result result = smoothdae::solve(piece, {0.1});
  if (ranks->rank() == 0) {
    std::cout << result.report() << "\nheat = " << result.last.derived[0] << '\n';
  }
  MPI_Finalize();
  return result.ok() ? 0 : 1;
}
