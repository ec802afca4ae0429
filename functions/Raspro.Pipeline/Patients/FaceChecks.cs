using Raspro.Clinical;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Patients;

/// <summary>All that is kept of a face: the numbers that the browser's model made from one picture.</summary>
public sealed record Face(double[] Descriptor, DateTimeOffset EnrolledAt);

/// <summary>Readings measured from <c>From</c>, included, to <c>Until</c>, excluded, may be someone else's.</summary>
public sealed record FaceMismatch(DateTimeOffset From, DateTimeOffset Until)
{
    public bool Covers(long timeMs) => timeMs >= From.ToUnixTimeMilliseconds() && timeMs < Until.ToUnixTimeMilliseconds();
}

/// <summary>Guards against measuring the wrong member of a household. It is no sign-in, and a failed check blocks nothing.</summary>
public sealed class FaceChecks(Tables tables, ChartStore charts, TimeProvider clock)
{
    public const int DescriptorLength = 128;
    public const int MinutesFlagged = 10;

    // face-api's own default for one person, as a Euclidean distance.
    private const double Threshold = 0.6;

    public Task<Face?> FindAsync(string patientId, CancellationToken cancel) => tables.Faces.FindAsync(patientId, Tables.Only, cancel);

    public Task EnrolAsync(string patientId, double[] descriptor, CancellationToken cancel) =>
        tables.Faces.PutAsync(patientId, Tables.Only, new Face(Require(descriptor), clock.GetUtcNow()), cancel);

    public Task ForgetAsync(string patientId, CancellationToken cancel) => tables.Faces.DeleteAsync(patientId, Tables.Only, cancel);

    /// <summary>Whether it is the enrolled face. A mismatch flags the next minutes' readings, and a match ends that.</summary>
    public async Task<bool> CheckAsync(string patientId, double[] descriptor, CancellationToken cancel)
    {
        var enrolled = await FindAsync(patientId, cancel) ?? throw new BadInputException("Set up the face check first.", "descriptor");
        var matches = Math.Sqrt(enrolled.Descriptor.Zip(Require(descriptor), (a, b) => (a - b) * (a - b)).Sum()) < Threshold;
        await charts.ChangeAsync(
            patientId,
            edit =>
            {
                var running = edit.Chart.FaceMismatch?.Until > edit.Now ? edit.Chart.FaceMismatch : null;
                edit.Chart.FaceMismatch = !matches ? new FaceMismatch(running?.From ?? edit.Now, edit.Now.AddMinutes(MinutesFlagged))
                    : running is null ? edit.Chart.FaceMismatch
                    : running with { Until = edit.Now };
            },
            cancel);
        return matches;
    }

    private static double[] Require(double[] descriptor) => descriptor.Length == DescriptorLength && descriptor.All(value => Math.Abs(value) <= 10)
        ? descriptor
        : throw new BadInputException("No face was read from the camera. Try again.", "descriptor");
}
