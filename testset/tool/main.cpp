// smoothdae-testset: the command line.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <exception>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "control/names.hpp"
#include "harness/optimisers.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"
#include "tool/plot_file.hpp"

namespace smoothdae::testset {
namespace {

enum ExitStatus { all_ran = 0, some_run_failed = 1, bad_usage = 2 };

// What a command accepts.
namespace takes {
constexpr unsigned problems = 1U << 0U;  // All, if none is named.
constexpr unsigned ten = 1U << 1U;       // The same, but the ten if none is named.
constexpr unsigned tol = 1U << 2U;
constexpr unsigned range = 1U << 3U;
constexpr unsigned controller = 1U << 4U;
constexpr unsigned way_in = 1U << 5U;
constexpr unsigned plot = 1U << 6U;
constexpr unsigned repeats = 1U << 7U;
constexpr unsigned threads = 1U << 8U;
constexpr unsigned size = 1U << 9U;
constexpr unsigned tba = 1U << 10U;          // Problems, but tba if none is named.
constexpr unsigned cases = 1U << 11U;        // The study's own problems, and their own Tol.
constexpr unsigned controllers = 1U << 12U;  // All, if none is named.
constexpr unsigned file = 1U << 13U;
constexpr unsigned shooting = 1U << 14U;  // Every kind, if none is named.
constexpr unsigned optimiser = 1U << 15U;
constexpr unsigned starts = 1U << 16U;
constexpr unsigned own_tol = 1U << 17U;  // With tol: the study chooses, if none is given.
constexpr unsigned control = tol | own_tol | controller | shooting | optimiser | plot;
}  // namespace takes

enum class Kind { table, sweep, study };

struct Command {
  const char* name;
  const char* purpose;
  Kind kind;
  Report (*compute)(const Request&);
  unsigned options;

  [[nodiscard]] bool accepts(unsigned option) const { return (options & option) != 0; }
};

constexpr std::array<Command, 38> commands = {{
    {"list", "List the problems, and check their equations", Kind::table, list_problems, 0},
    {"run", "Solve problems and compare with their references", Kind::table, run_problems,
     takes::problems | takes::tol | takes::controller | takes::way_in | takes::plot},
    {"sweep", "Solve at many tolerances, and measure band and slope", Kind::sweep, sweep_problems,
     takes::problems | takes::range | takes::controller | takes::way_in | takes::plot},
    {"bench", "Time and residual calls against DASPK's and IDA's, at equal accuracy", Kind::sweep,
     bench_problems,
     takes::problems | takes::range | takes::controller | takes::repeats | takes::plot},
    {"trace", "Sum up and draw the trace of a run", Kind::table, read_trace,
     takes::file | takes::plot},
    {"smoothness", "Band, slope and work through both interfaces, beside DASPK's", Kind::study,
     study_smoothness, takes::ten | takes::range | takes::controller | takes::plot},
    {"noise", "The noise in the result as a parameter moves, beside DASPK's", Kind::study,
     study_noise, takes::ten | takes::controller | takes::plot},
    {"grid", "Every problem at Tol = 1e-4, 1e-5 ... 1e-10", Kind::study, study_grid,
     takes::problems | takes::controller | takes::way_in},
    {"filters", "Frequency responses and poles of the step-size filters", Kind::study,
     study_filters, takes::plot},
    {"meeker", "Table 3.1 of Meeker's thesis", Kind::study, study_meeker, 0},
    {"sparse", "The sparse solver against our dense one and DASPK's", Kind::study, study_sparse,
     takes::tba | takes::tol | takes::controller | takes::repeats},
    {"ensemble", "Many solves on several threads, against one thread", Kind::study, study_ensemble,
     takes::ten | takes::tol | takes::threads | takes::repeats},
    {"scaling", "Time and memory from a thousand unknowns to a million", Kind::study, study_scaling,
     takes::size | takes::repeats},
    {"heat2d", "Sensitivities of the heat equation, as in Meeker's thesis", Kind::study,
     study_heat2d, takes::controllers | takes::repeats | takes::plot},
    {"foodweb", "Sensitivities of the food web, as in Meeker's thesis", Kind::study, study_foodweb,
     takes::controllers | takes::repeats | takes::plot},
    {"references", "Every way to compute sensitivities, against reference values", Kind::study,
     study_references, takes::cases | takes::tol},
    {"sensitivity-noise", "The noise in a sensitivity as its parameter moves", Kind::study,
     study_sensitivity_noise, takes::ten | takes::controller},
    {"idas", "Evaluations against IDAS's, at equal accuracy of the sensitivities", Kind::study,
     study_idas, takes::cases | takes::range},
    {"parameters", "The time that each further sensitivity takes, on pollu", Kind::study,
     study_parameters, takes::tol | takes::repeats | takes::plot},
    {"adjoint", "The time of a gradient, by the adjoint and by forward sensitivities", Kind::study,
     study_adjoint, takes::tol | takes::repeats | takes::plot},
    {"adjoint-idas", "Calls against those of IDAS's adjoint, at equal accuracy of the gradient",
     Kind::study, study_adjoint_idas, takes::cases | takes::range},
    {"adjoint-memory", "The memory of a gradient against its budget, as the run grows", Kind::study,
     study_adjoint_memory, 0},
    {"catalyst", "Optimal mixing of two catalysts", Kind::study, study_catalyst, takes::control},
    {"pinene", "Five rate constants from measurements", Kind::study, study_pinene, takes::control},
    {"vanderpol", "Control of van der Pol's oscillator, with a path constraint", Kind::study,
     study_vanderpol, takes::control},
    {"batch", "The best temperature for a batch reactor", Kind::study, study_batch, takes::control},
    {"pendulum", "Bringing a pendulum to rest", Kind::study, study_pendulum, takes::control},
    {"heat-control", "Boundary control of a heated square", Kind::study, study_heat_control,
     takes::control},
    {"halo", "Three impulses on the way to a halo orbit", Kind::study, study_halo, takes::control},
    {"heat-shock", "The Pareto front of the heat-shock response of E. coli", Kind::study,
     study_heat_shock, takes::control},
    {"shooting", "The work of plain and modified multiple shooting, as a grid is refined",
     Kind::study, study_shooting, takes::tol | takes::threads | takes::plot},
    {"optimiser", "What the controller does to an optimiser around the solver", Kind::study,
     study_optimiser,
     takes::cases | takes::tol | takes::optimiser | takes::starts | takes::threads | takes::plot},
    {"optimiser-noise", "An optimiser's iterations, against those at Tol = 1e-11", Kind::study,
     study_optimiser_noise, takes::cases | takes::controller | takes::shooting | takes::optimiser},
    {"structure", "The indices of the test set, the time of an analysis, and a reduced pendulum",
     Kind::study, study_structure, takes::tol},
    {"crane", "The index, the partition and the optimal control of a crane", Kind::study,
     study_crane, takes::control},
    {"kepler", "Adaptive Verlet on an eccentric orbit", Kind::study, study_kepler,
     takes::tol | takes::plot},
    {"damped-pendulum", "The energy that dissipative Verlet loses, as the damping vanishes",
     Kind::study, study_damped_pendulum, takes::tol | takes::plot},
    {"contact-spring", "Adaptive Verlet on a spring that is stiff on one side", Kind::study,
     study_contact_spring, takes::tol | takes::plot},
}};

constexpr const char* default_tightest = "1e-10";

// tba takes seconds even at this Tol.
const char* default_tol(const Command& command) {
  return command.accepts(takes::tba) ? "1e-4" : "1e-6";
}

// A command that repeats its runs, or has long ones, takes fewer tolerances.
int default_per_decade(const Command& command) {
  return command.accepts(takes::repeats | takes::cases) ? 2 : 10;
}

std::map<std::string, Interface> interfaces() {
  return {{"native", Interface::native},
          {"sparse", Interface::sparse},
          {"daspk2", Interface::daspk2},
          {"peer", Interface::peer},
          {"ida", Interface::ida}};
}

std::vector<std::string> names_of_interfaces() {
  std::vector<std::string> names;
  for (const auto& [name, way_in] : interfaces()) {
    names.push_back(name);
  }
  return names;
}

struct Words {
  std::string format = "table";
  std::vector<std::string> problems;
  std::vector<std::string> cases;
  std::optional<std::string> tol;
  std::string from = "1e-4";
  std::optional<std::string> to;
  std::optional<int> per_decade;
  int repeats = 3;
  int threads = 2;
  std::string up_to = "1e6";
  std::vector<std::string> controllers;
  std::string way_in = "native";
  std::optional<std::string> plot;
  std::string file;
  std::vector<std::string> shootings;
  std::string optimiser;
  int starts = 10;
};

void declare_optimisation_options(const Command& command, CLI::App& app, Words& words) {
  if (command.accepts(takes::shooting)) {
    app.add_option("--shooting", words.shootings, "The kind of shooting; each if none is named")
        ->transform(CLI::IsMember({"single", "multiple", "modified"}, CLI::ignore_case))
        ->allow_extra_args(false);
  }
  if (command.accepts(takes::optimiser)) {
    app.add_option("--optimiser", words.optimiser, "Ipopt, or NLopt's SLSQP")
        ->transform(CLI::IsMember({"ipopt", "slsqp"}, CLI::ignore_case));
  }
  if (command.accepts(takes::starts)) {
    app.add_option("--starts", words.starts, "From how many guesses")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
  }
}

std::vector<optimal::Shooting> shootings_of(const Words& words) {
  using enum optimal::Shooting;
  std::vector<optimal::Shooting> chosen;
  for (const optimal::Shooting shooting : {single, multiple, modified}) {
    if (words.shootings.empty() || std::ranges::count(words.shootings, name_of(shooting)) > 0) {
      chosen.push_back(shooting);
    }
  }
  return chosen;
}

void declare_timing_options(const Command& command, CLI::App& app, Words& words) {
  if (command.accepts(takes::repeats)) {
    app.add_option("--repeats", words.repeats, "A time is the best of so many")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
  }
  if (command.accepts(takes::threads)) {
    app.add_option("--threads", words.threads, "How many threads to use")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
  }
  if (command.accepts(takes::size)) {
    app.add_option("--up-to", words.up_to, "About how many unknowns the largest grid has")
        ->check(CLI::IsMember({"1e3", "1e4", "1e5", "1e6"}))
        ->capture_default_str();
  }
}

void declare_problems(const Command& command, CLI::App& app, Words& words) {
  if (command.accepts(takes::problems)) {
    app.add_option("problems", words.problems, "The problems to solve; all if none is named");
  }
  if (command.accepts(takes::ten)) {
    app.add_option("problems", words.problems, "The problems to solve; the ten if none is named");
  }
  if (command.accepts(takes::tba)) {
    app.add_option("problems", words.problems, "The problems to solve; tba if none is named");
  }
  if (command.accepts(takes::file)) {
    app.add_option("file", words.file, "The CSV that a run has written")->required();
  }
  if (command.accepts(takes::cases)) {
    app.add_option("problems", words.cases, "The problems to solve; all if none is named");
  }
}

void declare_options(const Command& command, CLI::App& app, Words& words) {
  declare_problems(command, app, words);
  if (command.accepts(takes::tol)) {
    app.add_option("--tol", words.tol, "The tolerance, as 1e-6 or 1d-6")
        ->default_str(command.accepts(takes::cases | takes::own_tol) ? "each problem's own"
                                                                     : default_tol(command));
  }
  if (command.accepts(takes::range)) {
    app.add_option("--from", words.from, "The loosest tolerance")->capture_default_str();
    app.add_option("--to", words.to, "The tightest tolerance")->default_str(default_tightest);
    app.add_option("--per-decade", words.per_decade, "Tolerances in each decade")
        ->check(CLI::Range(1, 1000))
        ->default_str(std::to_string(default_per_decade(command)));
  }
  if (command.accepts(takes::controller | takes::controllers)) {
    const bool all = command.accepts(takes::controllers);
    app.add_option("--controller", words.controllers, "Any of " + control::list_of_names())
        ->allow_extra_args(false)
        ->default_str(std::string(all ? "all" : Controller::names().front()));
  }
  if (command.accepts(takes::way_in)) {
    app.add_option("--interface", words.way_in,
                   "C++, C++ with KLU, our DDASPK 2.0, the original in Octave, or IDA")
        ->transform(CLI::IsMember(names_of_interfaces(), CLI::ignore_case))
        ->capture_default_str();
  }
  if (command.accepts(takes::plot)) {
    app.add_option("--plot", words.plot, "Draw the results in FILE.svg or FILE.png, by gnuplot");
  }
  declare_timing_options(command, app, words);
  declare_optimisation_options(command, app, words);
}

void declare_commands(CLI::App& app, Words& words) {
  app.require_subcommand(0, 1);
  app.fallthrough();
  app.footer("Exit status: 0 if all ran, 1 if some run failed, 2 for bad usage.");
  app.add_option("--format", words.format, "How to write the results")
      ->transform(CLI::IsMember({"table", "csv", "json"}, CLI::ignore_case))
      ->capture_default_str();
  for (const Command& command : commands) {
    if (command.kind != Kind::study) {
      declare_options(command, *app.add_subcommand(command.name, command.purpose), words);
    }
  }
  CLI::App& study = *app.add_subcommand("study", "Run an experiment")->ignore_case();
  study.require_subcommand(0, 1);
  for (const Command& command : commands) {
    if (command.kind == Kind::study) {
      declare_options(command, *study.add_subcommand(command.name, command.purpose), words);
    }
  }
}

// Null until the command line has named one.
const Command* chosen_command(const CLI::App& app) {
  const CLI::App* last = &app;
  while (!last->get_subcommands().empty()) {
    last = last->get_subcommands().front();
  }
  const auto* found = std::ranges::find(commands, last->get_name(), &Command::name);
  return found == commands.end() ? nullptr : found;
}

// What would have done instead of a command line that makes no sense.
std::string advice(const CLI::App& app) {
  if (const Command* command = chosen_command(app)) {
    const std::string prefix = command->kind == Kind::study ? "study " : "";
    return "See \"" + prefix + command->name + " --help\" for the options that it takes.";
  }
  if (!app.got_subcommand("study")) {
    return "The commands are list, run, sweep, bench, trace and study; see --help.";
  }
  std::string studies;
  for (const Command& command : commands) {
    if (command.kind == Kind::study) {
      append_item(studies, command.name);
    }
  }
  return "The studies are " + studies + ".";
}

Format format_of(const Words& words) {
  if (words.format == "table") {
    return Format::table;
  }
  return words.format == "csv" ? Format::csv : Format::json;
}

Interface interface_of(const Words& words) {
  const Method method{.way_in = interfaces().at(words.way_in)};
  const bool foreign = method.way_in == Interface::peer || method.way_in == Interface::ida;
  if (foreign && !words.controllers.empty()) {
    throw UsageError("the peer has its own controller, so --controller does not apply");
  }
  if (const auto reason = method.why_missing()) {
    throw UsageError(*reason);
  }
  return method.way_in;
}

Request request_of(const Command& command, Words words) {
  const Interface way_in = interface_of(words);
  if (words.problems.empty() && command.accepts(takes::ten)) {
    words.problems.assign(the_ten.begin(), the_ten.end());
  }
  if (words.problems.empty() && command.accepts(takes::tba)) {
    words.problems = {"tba"};
  }
  if (words.controllers.empty() && command.accepts(takes::controllers)) {
    words.controllers.assign(Controller::names().begin(), Controller::names().end());
  }
  if (words.controllers.empty()) {
    words.controllers.emplace_back(Controller::names().front());
  }
  const double from = parse_tolerance("--from", words.from);
  const std::string tightest = words.to.value_or(default_tightest);
  const double to = parse_tolerance("--to", tightest);
  if (from < to) {
    throw UsageError("--from is " + words.from + ", but must not be below --to, " + tightest);
  }
  return {.problems = parse_problems(words.problems),
          .cases = words.cases,
          .controllers = parse_controllers(words.controllers),
          .way_in = way_in,
          .tol = parse_tolerance("--tol", words.tol.value_or(default_tol(command))),
          .tol_given = words.tol.has_value(),
          .tolerances =
              tolerance_range(from, to, words.per_decade.value_or(default_per_decade(command))),
          .tightest_given = words.to.has_value(),
          .repeats = words.repeats,
          .threads = static_cast<std::size_t>(words.threads),
          .most_unknowns = std::stod(words.up_to),
          .plot = words.plot.has_value(),
          .file = words.file,
          .shootings = shootings_of(words),
          .optimiser = words.optimiser,
          .starts = static_cast<std::size_t>(words.starts)};
}

void write_results(const Command& command, const Study& study, Format format) {
  if (command.kind == Kind::table) {
    write(study.table, format, std::cout);
  } else {
    write(study, format, std::cout);
  }
  if (!std::cout.flush()) {
    throw std::runtime_error("the results could not be written");
  }
  if (command.kind != Kind::table && format == Format::csv) {
    write_summary(study, std::cerr);
  }
}

// Returns whether every run succeeded.
bool execute(const Command& command, const Words& words) {
  const Request request = request_of(command, words);
  std::optional<PlotFile> plot;
  if (words.plot) {
    plot.emplace(*words.plot);
  }
  const Report report = command.compute(request);
  write_results(command, report.study, format_of(words));
  if (plot) {
    plot->draw(report.picture);
  }
  return report.study.ok;
}

ExitStatus run_tool(int argc, const char* const* argv) {
  CLI::App app("Solves problems of the Bari test set with smoothdae.", "smoothdae-testset");
  Words words;
  declare_commands(app, words);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    app.exit(help);
    return all_ran;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what() + ("\n" + advice(app)));
  }
  const Command* command = chosen_command(app);
  if (command == nullptr) {
    throw UsageError("a command is needed\n" + app.help());
  }
  return execute(*command, words) ? all_ran : some_run_failed;
}

}  // namespace
}  // namespace smoothdae::testset

int main(int argc, char** argv) {
  namespace testset = smoothdae::testset;
  try {
    return testset::run_tool(argc, argv);
  } catch (const testset::UsageError& error) {
    std::cerr << "smoothdae-testset: " << error.what() << '\n';
    return testset::bad_usage;
  } catch (const std::exception& error) {
    std::cerr << "smoothdae-testset: " << error.what() << '\n';
    return testset::some_run_failed;
  }
}
