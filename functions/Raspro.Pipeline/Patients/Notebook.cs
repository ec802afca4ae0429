using Raspro.Clinical;
using Raspro.Pipeline.Storage;

namespace Raspro.Pipeline.Patients;

public sealed record Note(DateTimeOffset At, string Author, string Text, IReadOnlyList<string> Symptoms);

public enum Book
{
    /// <summary>What the care team writes.</summary>
    Notes,

    /// <summary>What the patient writes.</summary>
    Diary,
}

/// <summary>Entries are only ever added. None raises an alert.</summary>
public sealed class Notebook(Tables tables, TimeProvider clock)
{
    public const int LongestText = 2000;

    public static IReadOnlyList<string> Symptoms { get; } =
        ["Short of breath", "Chest pain", "Dizzy", "Racing heart", "Tired", "Cough", "Fever", "Headache", "Swollen legs"];

    /// <summary>The same entry twice within a minute, as from a second tap on a slow link, is kept once.</summary>
    public Task AddAsync(Book book, string patientId, string author, string text, IEnumerable<string> symptoms, CancellationToken cancel)
    {
        var note = new Note(clock.GetUtcNow(), author, text.ReplaceLineEndings("\n").Trim(), [.. Symptoms.Intersect(symptoms)]);
        if (note is { Text: "", Symptoms: [] } || note.Text.Length > LongestText)
        {
            throw new BadInputException(note.Text == "" ? "Write something first." : $"Write at most {LongestText} characters.", "text");
        }

        var minute = note.At.AddTicks(-(note.At.UtcTicks % TimeSpan.TicksPerMinute));
        return Of(book).PutAsync(patientId, $"{RowKeys.NewestFirst(minute)}-{StoredJson.Hash(StoredJson.Write(note with { At = default }))}", note, cancel);
    }

    /// <summary>Newest first.</summary>
    public async Task<List<Note>> ListAsync(Book book, string patientId, int most, CancellationToken cancel) =>
        await Of(book).RangeAsync(patientId, "", RowKeys.Last, cancel, Math.Min(most, 1000)).Take(most).Select(row => row.Value)
            .OrderByDescending(note => note.At).ToListAsync(cancel);

    private Table<Note> Of(Book book) => book == Book.Diary ? tables.Diary : tables.Notes;
}
