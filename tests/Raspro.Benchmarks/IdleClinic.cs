using Raspro.Testing;
using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary><c>raspro up</c> with patients who have no device and send nothing, and one physician who has signed in.</summary>
internal sealed class IdleClinic(ScratchFolder folder, RunningHost host, int patients) : IAsyncDisposable
{
    private const string CountsFile = "counts.json";

    private HttpClient? browser;

    public int Patients => patients;

    public static async Task<IdleClinic> OpenAsync(Build build, int patients)
    {
        var folder = new ScratchFolder();
        var host = await build.StartAsync(folder.File("data"), StorageCounts.Environment(folder.File(CountsFile)));
        var clinic = new IdleClinic(folder, host, patients);
        try
        {
            await clinic.EnrolAsync();
            return clinic;
        }
        catch
        {
            await clinic.DisposeAsync();
            throw;
        }
    }

    public Task<StorageCounts> CountAsync(Func<Task> work) => StorageCounts.DuringAsync(folder.File(CountsFile), work);

    public async Task ReadTriageAsync(int pages)
    {
        var listed = Invariant($"of {Enrolment.PatientsPerPhysician}");
        for (var page = 0; page < pages; page++)
        {
            if (!(await browser!.GetStringAsync("/triage")).Contains(listed, StringComparison.Ordinal))
            {
                throw new InvalidOperationException($"The page is not a triage list {listed} patients. A clinic needs at least so many.");
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        browser?.Dispose();
        await Console.Error.WriteAsync((await host.StopAsync()).Errors);
        await host.DisposeAsync();
        folder.Dispose();
    }

    private async Task EnrolAsync()
    {
        await Enrolment.AddPhysiciansAsync(host.Api, patients);
        await Parallel.ForAsync(0, patients, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (patient, _) =>
        {
            var body = $$"""{"name":"Idle patient","physicians":["{{Enrolment.PhysicianOf(patient)}}"]}""";
            await host.Api.CallAsync(HttpMethod.Put, $"/api/v1/patients/{Enrolment.Patient(patient)}", body);
        });
        browser = await Enrolment.SignInAsync(host.Api);
    }
}
