using System.Text.RegularExpressions;
using Azure.Data.Tables;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Raspro.Pipeline.Charts;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Ingest;
using Raspro.Pipeline.Scoring;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Patients.Privacy;

/// <summary>Where one patient's data is. Export and erasure both go by this, so they cannot disagree.</summary>
internal sealed class PatientTraces(Chart chart, Tables tables, StorageAccount account)
{
    private readonly Regex mention = new($@"(?<![\w.-]){Regex.Escape(chart.Id)}(?![\w-]|\.\w)");

    /// <summary>
    /// The tables whose partition key is the patient, by their names in an export. A chart cannot be used without its plan, so those two come last.
    /// </summary>
    public static (string Name, TableClient Client)[] OwnTables(Tables tables) =>
    [
        ("readings", tables.Readings.Client), ("windows", tables.Windows.Client), ("pulses", tables.Pulses.Client), ("beats", tables.Beats.Client),
        ("nights", tables.Nights.Client), ("alerts", tables.Alerts.Client), ("steps", tables.Steps.Client), ("consent", tables.Consents.Client),
        ("notes", tables.Notes.Client), ("diary", tables.Diary.Client), ("face", tables.Faces.Client), ("chart", tables.Charts.Client),
        ("plans", tables.Plans.Client),
    ];

    /// <summary>Whether a text names the patient, as a reply to LIST or MORE does.</summary>
    public bool IsNamedIn(string text) => mention.IsMatch(text);

    public async Task<Dictionary<string, Pairing>> DevicesAsync(CancellationToken cancel) => await tables.Pairings.QueryAsync(null, cancel)
        .Where(row => row.Value.Wearers.Exists(wearer => wearer.PatientId == chart.Id))
        .ToDictionaryAsync(row => row.Partition, row => row.Value, cancellationToken: cancel);

    /// <summary>Messages from the patient's devices, from when they got one until someone else did.</summary>
    public IAsyncEnumerable<Row<QuarantinedMessage>> Quarantined(Dictionary<string, Pairing> devices, CancellationToken cancel) =>
        tables.Quarantine.QueryAsync(null, cancel).Where(
        row => devices.TryGetValue(row.Value.DeviceId, out var device)
            && new Pairing { Wearers = device.Wearers.FindAll(wearer => wearer.PatientId is not null) }.PatientAt(row.Value.ReceivedAt.ToUnixTimeMilliseconds())
                == chart.Id);

    public IAsyncEnumerable<BlobClient> Models(CancellationToken cancel)
    {
        var container = account.Container(ModelStore.Container);
        return container.GetBlobsAsync(BlobTraits.None, BlobStates.None, $"{chart.Id}/", cancel).Select(blob => container.GetBlobClient(blob.Name));
    }
}
