using System.CommandLine;
using Raspro.Cli.Output;
using Raspro.Research.Pressure;
using static System.FormattableString;

namespace Raspro.Cli.Models;

internal static class PressureCommands
{
    public static void AddTo(CommandTree tree)
    {
        tree.Train.Add(Training.Command("pressure", "Fit the experimental estimate of pressure without a cuff.", PressureTraining.Train));

        var (data, format) = (Training.DataArgument(), Results.FormatOption());
        var evaluate = new Command("pressure", "Measure the experimental pressure estimate beside repeating the cuff's.") { data, format };
        evaluate.SetAction(parsed => Write(PressureEvaluation.Run(parsed.GetRequiredValue(data)), parsed.GetValue(format) == "table"));
        tree.Evaluate.Add(evaluate);
    }

    private static void Write(IReadOnlyList<PressureFigure> figures, bool asTable)
    {
        if (asTable)
        {
            Results.WriteTable(["Since calibration", "Method", "Patients", "Readings", "Mean absolute error, systolic / diastolic"], figures.Select(Cells));
            return;
        }

        foreach (var figure in figures)
        {
            Results.WriteJsonLine(
                new { Type = "pressure", figure.SinceCalibration, figure.Method, figure.Patients, figure.Readings, figure.SbpError, figure.DbpError });
        }
    }

    private static string[] Cells(PressureFigure figure) =>
    [
        figure.SinceCalibration, figure.Method, Invariant($"{figure.Patients}"), Invariant($"{figure.Readings}"),
        Invariant($"{figure.SbpError:0.0} / {figure.DbpError:0.0} mmHg"),
    ];
}
