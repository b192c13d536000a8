// smoothdae-testset: the command line.
#include <CLI/CLI.hpp>
#include <exception>
#include <iostream>
#include <string>
#include <vector>

#include "control/names.hpp"
#include "tool/arguments.hpp"
#include "tool/commands.hpp"

namespace smoothdae::testset {
namespace {

enum ExitStatus { all_ran = 0, some_run_failed = 1, bad_usage = 2 };

struct Words {
  std::string format = "table";
  std::vector<std::string> problems;
  std::string tol = "1e-6";
  std::string controller = "h211b";
  std::string way_in = "native";
  std::string study;
};

void declare_commands(CLI::App& app, Words& words) {
  app.require_subcommand(0, 1);
  app.fallthrough();
  app.footer("Exit status: 0 if all ran, 1 if some run failed, 2 for bad usage.");
  app.add_option("--format", words.format, "How to write the results")
      ->transform(CLI::IsMember({"table", "csv", "json"}, CLI::ignore_case))
      ->capture_default_str();

  app.add_subcommand("list", "List the problems, and check their equations");

  CLI::App& run = *app.add_subcommand("run", "Solve problems and compare with their references");
  run.add_option("problems", words.problems, "The problems to solve; all if none is named");
  run.add_option("--tol", words.tol, "rtol and atol, as 1e-6 or 1d-6")->capture_default_str();
  run.add_option("--controller", words.controller, control::list_of_names())->capture_default_str();
  run.add_option("--interface", words.way_in, "The C++ interface, or DDASPK 2.0")
      ->transform(CLI::IsMember({"native", "daspk2"}, CLI::ignore_case))
      ->capture_default_str();

  CLI::App& study = *app.add_subcommand("study", "Repeat an experiment from the literature");
  study.add_option("name", words.study, "meeker: Table 3.1 of Meeker's thesis")
      ->transform(CLI::IsMember({"meeker"}, CLI::ignore_case))
      ->required();
}

Format format_of(const Words& words) {
  if (words.format == "table") {
    return Format::table;
  }
  return words.format == "csv" ? Format::csv : Format::json;
}

RunRequest request_of(const Words& words) {
  return {.problems = parse_problems(words.problems),
          .tol = parse_tolerance(words.tol),
          .controller = parse_controller(words.controller),
          .way_in = words.way_in == "daspk2" ? Interface::daspk2 : Interface::native};
}

// Returns whether every run succeeded.
bool execute(const CLI::App& app, const Words& words) {
  if (app.got_subcommand("study")) {
    const Study study = study_meeker();
    write(study, format_of(words), std::cout);
    return study.ok;
  }
  const Runs runs = app.got_subcommand("list") ? list_problems() : run_problems(request_of(words));
  write(runs.table, format_of(words), std::cout);
  return runs.ok;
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
    throw UsageError(error.what() +
                     std::string("\nThe commands are list, run and study; see --help."));
  }
  if (app.get_subcommands().empty()) {
    throw UsageError("a command is needed\n" + app.help());
  }
  const bool ok = execute(app, words);
  if (!std::cout.flush()) {
    throw std::runtime_error("the results could not be written");
  }
  return ok ? all_ran : some_run_failed;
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
