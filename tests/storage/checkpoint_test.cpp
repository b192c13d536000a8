#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <memory>

#include "api/plate.hpp"
#include "ranks/problems.hpp"
#include "ranks/slices.hpp"
#include "smoothdae/smoothdae.h"
#include "storage/folder.hpp"

namespace smoothdae::test::checkpoint_test {
namespace {

using testing::HasSubstr;

// Each call makes new callbacks, as another process would.
struct Case {
  std::function<Problem()> problem;
  Options options{};
  double end = 2;
};

class Halving final : public StepRule {
  double accepted(const StepReport& report, StepMemory& memory) const override {
    memory[0] = (memory[0] + report.error) / 2;
    return memory[0] < report.set_point ? 1.2 : 0.8;
  }
};

// Its matrix changes all the time.
Problem reacting_plate() {
  Problem problem = Plate{5}.problem();
  problem.residual = [heat = problem.residual](double t, ConstVector u, ConstVector up,
                                               ConstVector p, Vector r) {
    heat(t, u, up, p, r);
    for (std::size_t i = 0; i < u.size(); ++i) {
      r[i] +=
          3000 * t * u[i] * u[i] * u[i] + (t > 0.05 ? 50 * (t - 0.05) * u[(i + 7) % u.size()] : 0);
    }
  };
  return problem;
}

template <class Change>
std::function<Problem()> changed(Problem problem, Change change) {
  change(problem);
  return [=] { return problem; };
}

const std::map<std::string, Case>& cases() {
  static const std::map<std::string, Case> all = {
      {"dense", {circle}},
      {"classic", {circle, {.controller = Controller::classic()}}},
      {"own_rule", {circle, {.controller = {.steps = std::make_shared<Halving>()}}}},
      {"backwards", {circle, {.stop_time = -1.5, .profile = true}, -1.5}},
      {"recording", {circle, {.record = true}}},
      {"replaying", {circle, {.replay = solve(circle(), {2}, {.record = true}).record}}},
      {"coloured", {reacting_plate, {}, 0.3}},
      {"band",
       {changed(chain(8),
                [](Problem& problem) {
                  problem.band = {1, 0};
                })}},
#ifdef SMOOTHDAE_HAS_KLU
      {"sparse",
       {changed(reacting_plate(), [](Problem& problem) { problem.sparse = Sparse{}; }), {}, 0.3}},
      {"sparse_index2", {changed(driven(), [](Problem& problem) { problem.sparse = Sparse{}; })}},
#endif
      {"krylov", {[] { return with_krylov(wheel(true)); }}},
      {"sensitivities", {[] { return wheel(false); }}},
      {"early_output", {[] { return wheel(false); }, {}, 1e-5}},
      {"jumps", {bouncing_ball, {}, 3}},
      {"breakpoints",
       {changed(wheel(true),
                [](Problem& problem) {
                  problem.breakpoints = {0.5, 1};
                })}},
      {"index2", {driven}},
  };
  return all;
}

bool goes_on(const Solver& solver, double end) {
  return solver.state().t != end &&
         (solver.status() == Status::ok || solver.status() == Status::event);
}

class EveryRun : public testing::TestWithParam<std::pair<const std::string, Case>> {};

// Every step is taken by a new solver, from the checkpoint of the one before.
TEST_P(EveryRun, ContinuesBitForBitFromEveryStep) {
  const Case& run = GetParam().second;
  Solver straight(run.problem(), run.options);
  Solver relay(run.problem(), run.options);
  while (goes_on(straight, run.end)) {
    Solver next(run.problem(), run.options);
    ASSERT_EQ(next.restore(relay.checkpoint()), Status::ok) << next.message();
    relay = std::move(next);
    ASSERT_EQ(relay.step_towards(run.end), straight.step_towards(run.end));
    ASSERT_EQ(relay.state(), straight.state());
    ASSERT_EQ(relay.statistics(), straight.statistics());
  }
  EXPECT_EQ(straight.state().t, run.end) << straight.message();
  EXPECT_EQ(relay.record().steps(), straight.record().steps());
  EXPECT_EQ(relay.replay_error(), straight.replay_error());
  EXPECT_EQ(relay.profile().report(), straight.profile().report());
  EXPECT_EQ(relay.pattern(), straight.pattern());
}

TEST_P(EveryRun, CanBeTakenBackToAnEarlierCheckpoint) {
  const Case& run = GetParam().second;
  Solver solver(run.problem(), run.options);
  const auto finish = [&] {
    while (solver.advance_to(run.end) == Status::event) {
    }
    return solver.state();
  };
  solver.advance_to(run.end / 10);
  const Bytes early = solver.checkpoint();
  const State end = finish();
  ASSERT_EQ(solver.restore(early), Status::ok) << solver.message();
  EXPECT_EQ(solver.checkpoint(), early);
  EXPECT_EQ(finish(), end);
}

INSTANTIATE_TEST_SUITE_P(Checkpoints, EveryRun, testing::ValuesIn(cases()),
                         [](const auto& each) { return each.param.first; });

Solver half_way(Options options = {}) {
  Solver solver(circle(), std::move(options));
  solver.advance_to(1);
  return solver;
}

TEST(Checkpoints, BringTheirOptionsAndParametersButKeepTheCallbacks) {
  Solver first(wheel(true), {.rtol = 1e-9, .controller = Controller::pi42()});
  first.restart(first.state(), {2}, 3);
  int attempts = 0;
  Solver second(wheel(true), {.trace = [&](const StepAttempt& /*attempt*/) { ++attempts; }});
  ASSERT_EQ(second.restore(first.checkpoint()), Status::ok);
  EXPECT_EQ(second.advance_to(4), Status::stop_time);
  EXPECT_EQ(second.options().controller, Controller::pi42());
  EXPECT_NEAR(second.state().y[0], std::cos(6), 1e-8);
  EXPECT_GE(attempts, second.statistics().steps);
}

TEST(Checkpoints, KeepAFailureThatLasts) {
  const Problem runaway = scalar(1, [](double /*t*/, double y) { return y * y; });
  Solver first(runaway);
  const Status failure = first.advance_to(2);
  Solver second(runaway);
  ASSERT_EQ(second.restore(first.checkpoint()), Status::ok);
  EXPECT_EQ(second.advance_to(2), failure);
  EXPECT_EQ(second.diagnosis().trouble, Trouble::blow_up);
}

// The message. The solver must go on as if nothing had been tried.
std::string refusal(const Bytes& bytes, Status expected = Status::storage_failed) {
  static const Solver original = half_way();
  Solver solver = original;
  EXPECT_EQ(solver.restore(bytes), expected);
  EXPECT_EQ(solver.checkpoint(), original.checkpoint());
  return solver.message();
}

TEST(Checkpoints, EveryTruncationAndEveryDamagedByteIsFound) {
  const Bytes good = half_way().checkpoint();
  for (std::size_t k = 0; k < good.size(); ++k) {
    Bytes bad = good;
    bad[k] ^= std::byte{1} << (k % 8);
    ASSERT_THAT(refusal(bad), HasSubstr("damaged")) << k;
    bad = good;
    bad.resize(k);
    ASSERT_THAT(refusal(bad), HasSubstr("truncated")) << k;
  }
  Bytes longer = good;
  longer.push_back({});
  EXPECT_THAT(refusal(longer), HasSubstr("too long"));
}

// Bit by bit, from the definition.
std::uint64_t crc32(std::span<const std::byte> bytes) {
  std::uint32_t rest = 0xffffffff;
  for (const std::byte byte : bytes) {
    rest ^= std::to_integer<std::uint32_t>(byte);
    for (int bit = 0; bit < 8; ++bit) {
      rest = (rest & 1U) != 0 ? (rest >> 1U) ^ 0xedb88320 : rest >> 1U;
    }
  }
  return ~rest;
}

// With another value for one of its words, and a checksum that matches.
Bytes with_word(Bytes bytes, std::size_t word, std::uint64_t value) {
  const auto put = [&](std::size_t start, std::uint64_t number) {
    for (std::size_t k = 0; k < 8; ++k) {
      bytes[start + k] = static_cast<std::byte>(number >> (8 * k));
    }
  };
  put(8 * word, value);
  put(bytes.size() - 8, crc32(std::span(bytes).first(bytes.size() - 8)));
  return bytes;
}

TEST(Checkpoints, HaveTheDocumentedEnvelopeAndRefuseALaterFormat) {
  ASSERT_EQ(crc32(std::as_bytes(std::span(std::string_view("123456789")))), 0xcbf43926);
  const Bytes good = half_way().checkpoint();
  EXPECT_EQ(with_word(good, 1, 2), good);
  EXPECT_EQ(with_word(good, 2, good.size() - 32), good);
  EXPECT_THAT(refusal(with_word(good, 1, 3)),
              HasSubstr("it has format 3, but this library reads up to 2"));
}

TEST(Checkpoints, ContentsThatEndTooSoonInASoundEnvelopeAreRefused) {
  Bytes bytes = half_way().checkpoint();
  while (bytes.size() > 32) {
    bytes.resize(bytes.size() - 8);
    ASSERT_THAT(refusal(with_word(bytes, 2, bytes.size() - 32)), HasSubstr("too soon"))
        << bytes.size();
  }
}

TEST(Checkpoints, NoWordIsTrustedToBeALength) {
  const Bytes good = half_way().checkpoint();
  std::map<Status, int> outcomes;
  for (std::size_t word = 3; 8 * word + 8 < good.size(); ++word) {
    Solver solver(circle());
    ++outcomes[solver.restore(with_word(good, word, (std::uint64_t{1} << 40U) + 9))];
  }
  EXPECT_GT(outcomes[Status::storage_failed], 10);
  EXPECT_GT(outcomes[Status::invalid_input], 10);
}

TEST(Checkpoints, OfAnotherProblemAreRefusedWithTheDifference) {
  const auto refusal_of = [](const Solver& other) {
    return refusal(other.checkpoint(), Status::invalid_input);
  };
  EXPECT_THAT(refusal_of(Solver(chain(4))), HasSubstr("the number of unknowns is 4, and here 3"));
  EXPECT_THAT(refusal_of(Solver(with_krylov(circle()))), HasSubstr("krylov"));
  EXPECT_THAT(refusal_of(half_way(cases().at("own_rule").options)), HasSubstr("step rule"));
  Problem with_a_jacobian = chain(4);
  with_a_jacobian.jacobian = chain_jacobian;
  Solver without(chain(4));
  EXPECT_EQ(without.restore(Solver(with_a_jacobian).checkpoint()), Status::invalid_input);
  EXPECT_THAT(without.message(), HasSubstr("other callbacks or settings"));
}

TEST(Checkpoints, NeedAUsableSolver) {
  Solver refused(circle(), {.rtol = -1});
  EXPECT_TRUE(refused.checkpoint().empty());
  EXPECT_EQ(refused.restore(half_way().checkpoint()), Status::invalid_input);
  EXPECT_EQ(refused.save("unused"), Status::invalid_input);
  EXPECT_THAT(refused.message(), HasSubstr("rtol"));
  EXPECT_EQ(half_way().save(""), Status::invalid_input);
}

TEST(Checkpoints, SayIfThePreconditionerCannotBeMadeAgain) {
  Solver first(with_krylov(circle()));
  first.advance_to(1);
  Problem problem = with_krylov(circle());
  problem.krylov->set_up = [own = problem.krylov->set_up, calls = 0](double t, ConstVector y,
                                                                     ConstVector yp, ConstVector p,
                                                                     double cj) mutable {
    return ++calls == 1 ? Evaluation::refuse : own(t, y, yp, p, cj);
  };
  Solver second(problem);
  EXPECT_EQ(second.restore(first.checkpoint()), Status::preconditioner_failed);
  EXPECT_EQ(second.state(), first.state());
  EXPECT_EQ(second.advance_to(2), Status::ok);
  EXPECT_NEAR(second.state().y[0], std::cos(2), 1e-5);
}

TEST(Checkpoints, AreRestoredAfterACancelledCall) {
  bool cancels = false;
  Solver solver(with_krylov(circle()), {.cancel = [&] { return cancels; }});
  solver.advance_to(1);
  const Bytes checkpoint = solver.checkpoint();
  cancels = true;
  ASSERT_EQ(solver.advance_to(2), Status::cancelled);
  cancels = false;
  EXPECT_EQ(solver.restore(checkpoint), Status::ok);
}

class CheckpointFiles : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(solver.save(path), Status::ok) << solver.message(); }

  [[nodiscard]] double time_in_the_file() const {
    Solver reader(circle());
    EXPECT_EQ(reader.load(path), Status::ok) << reader.message();
    return reader.state().t;
  }

  [[nodiscard]] std::ptrdiff_t files() const {
    return std::distance(std::filesystem::directory_iterator(folder / ""), {});
  }

  Folder folder;
  std::string path = folder / "run";
  Solver solver = half_way();
};

TEST_F(CheckpointFiles, AreReplacedAndLeaveNothingElse) {
  solver.advance_to(2);
  EXPECT_EQ(solver.save(path), Status::ok);
  EXPECT_EQ(time_in_the_file(), 2);
  EXPECT_EQ(files(), 1);
}

TEST_F(CheckpointFiles, AFullDiskLeavesThePreviousOne) {
  solver.advance_to(2);
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{100, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Status status = solver.save(path);
  setrlimit(RLIMIT_FSIZE, &before);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  EXPECT_EQ(status, Status::storage_failed);
  EXPECT_THAT(solver.message(), HasSubstr("could not write"));
  EXPECT_EQ(time_in_the_file(), 1);
  EXPECT_EQ(files(), 1);
}

TEST_F(CheckpointFiles, KeepTheirPermissions) {
  using std::filesystem::perms;
  for (const perms allowed : {perms{0600}, perms{0640}, perms{0666}}) {
    std::filesystem::permissions(path, allowed);
    EXPECT_EQ(solver.save(path), Status::ok);
    EXPECT_EQ(std::filesystem::status(path).permissions(), allowed);
  }
  std::ofstream(folder / "usual") << "text";
  EXPECT_EQ(solver.save(folder / "fresh"), Status::ok);
  EXPECT_EQ(std::filesystem::status(folder / "fresh").permissions(),
            std::filesystem::status(folder / "usual").permissions());
}

TEST_F(CheckpointFiles, KeepTheirOwner) {
  if (chown(path.c_str(), 1234, 5678) != 0) {
    GTEST_SKIP() << "Only root can give a file away.";
  }
  EXPECT_EQ(solver.save(path), Status::ok);
  struct stat now {};
  ASSERT_EQ(stat(path.c_str(), &now), 0);
  EXPECT_EQ(std::pair(now.st_uid, now.st_gid), std::pair(1234U, 5678U));
}

TEST_F(CheckpointFiles, AreWrittenThroughLinksEvenIfTheyDoNotExistYet) {
  std::filesystem::create_directory(folder / "links");
  std::filesystem::create_symlink("../run", folder / "links/near");
  std::filesystem::create_symlink(folder / "links/near", folder / "far");
  for (const double t : {2.0, 3.0}) {
    solver.advance_to(t);
    EXPECT_EQ(solver.save(folder / "far"), Status::ok) << solver.message();
    EXPECT_TRUE(std::filesystem::is_symlink(folder / "far"));
    EXPECT_TRUE(std::filesystem::is_symlink(folder / "links/near"));
    EXPECT_EQ(time_in_the_file(), t);
    std::filesystem::remove(path);
  }
}

TEST_F(CheckpointFiles, NeverReplaceWhatIsNoPlainFile) {
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  std::filesystem::create_directory(folder / "directory");
  std::filesystem::create_symlink("loop", folder / "loop");
  for (const char* name : {"pipe", "directory", "loop"}) {
    const auto type = std::filesystem::symlink_status(folder / name).type();
    EXPECT_EQ(solver.save(folder / name), Status::storage_failed) << name;
    EXPECT_EQ(std::filesystem::symlink_status(folder / name).type(), type) << name;
  }
  EXPECT_EQ(solver.save(path + std::string(1, '\0') + "other"), Status::invalid_input);
  EXPECT_EQ(files(), 4);
}

TEST_F(CheckpointFiles, LeaveTheirNeighboursAlone) {
  std::ofstream(folder / "precious") << "old";
  std::filesystem::create_symlink("precious", path + ".new");
  std::filesystem::create_symlink("precious",
                                  folder / (".smoothdae-" + std::to_string(getpid()) + "-0"));
  std::ofstream(folder / "other.new") << "old";
  EXPECT_EQ(solver.save(path), Status::ok);
  EXPECT_EQ(solver.save(folder / "other"), Status::ok);
  EXPECT_EQ(std::filesystem::file_size(folder / "precious"), 3U);
  EXPECT_EQ(std::filesystem::file_size(folder / "other.new"), 3U);
  EXPECT_EQ(files(), 6);
}

TEST_F(CheckpointFiles, FailuresNameTheFile) {
  const auto fails = [&](Status status) {
    return status == Status::storage_failed ? solver.message() : "";
  };
  EXPECT_THAT(fails(solver.save(folder / "no/such")),
              HasSubstr("could not create \"" + (folder / "no/such")));
  EXPECT_THAT(fails(solver.load(folder / "none")),
              HasSubstr("could not open \"" + (folder / "none")));
  std::filesystem::create_directory(folder / "directory");
  EXPECT_THAT(fails(solver.save(folder / "directory")), HasSubstr("could not replace"));
  EXPECT_THAT(fails(solver.load(folder / "directory")), HasSubstr("could not read"));
  std::ofstream(path) << "t,y\n0,1\n";
  EXPECT_THAT(fails(solver.load(path)),
              HasSubstr(path + "\" cannot be used: it is not a checkpoint"));
}

TEST(CCheckpoints, GoThroughBytesAndFiles) {
  using Handle = std::unique_ptr<smoothdae_solver, decltype(&smoothdae_destroy)>;
  const auto started = [](double rate) {
    const auto decay = [](double /*t*/, const double* y, const double* p, double* f,
                          void* /*data*/) {
      f[0] = -p[0] * y[0];
      return 0;
    };
    Handle solver(smoothdae_create_explicit(1, decay, nullptr), smoothdae_destroy);
    const double one = 1;
    smoothdae_set_parameters(solver.get(), 1, &rate);
    smoothdae_start(solver.get(), 0, &one, nullptr);
    return solver;
  };
  const auto end_of = [](const Handle& solver) {
    double y = 0;
    smoothdae_set_max_steps(solver.get(), 1000);  // It must not bring other options back.
    smoothdae_advance_to(solver.get(), 1);
    smoothdae_get_state(solver.get(), nullptr, &y, nullptr);
    return y;
  };
  const Folder folder;
  const Handle first = started(2);
  smoothdae_set_tolerances(first.get(), 1e-10, 1e-12);
  smoothdae_advance_to(first.get(), 0.5);
  std::size_t size = 0;
  ASSERT_EQ(smoothdae_checkpoint(first.get(), 0, nullptr, &size), SMOOTHDAE_OK);
  std::vector<unsigned char> bytes(size);
  EXPECT_EQ(smoothdae_checkpoint(first.get(), size - 1, bytes.data(), &size),
            SMOOTHDAE_INVALID_INPUT);
  ASSERT_EQ(smoothdae_checkpoint(first.get(), size, bytes.data(), &size), SMOOTHDAE_OK);
  ASSERT_EQ(smoothdae_save(first.get(), (folder / "run").c_str()), SMOOTHDAE_OK);
  const double end = end_of(first);
  EXPECT_NEAR(end, std::exp(-2), 1e-9);

  const Handle second = started(5);
  EXPECT_EQ(smoothdae_restore(second.get(), size - 1, bytes.data()), SMOOTHDAE_STORAGE_FAILED);
  EXPECT_THAT(smoothdae_message(second.get()), HasSubstr("truncated"));
  ASSERT_EQ(smoothdae_restore(second.get(), size, bytes.data()), SMOOTHDAE_OK);
  EXPECT_EQ(end_of(second), end);
  const Handle third = started(5);
  ASSERT_EQ(smoothdae_load(third.get(), (folder / "run").c_str()), SMOOTHDAE_OK);
  EXPECT_EQ(end_of(third), end);
}

}  // namespace
}  // namespace smoothdae::test::checkpoint_test
