namespace Raspro.Clinical.Texts.Replies;

/// <summary>A length of time as people write it: "45", "1h30", "two hours", "half an hour", "an hour and a half".</summary>
/// <param name="Minutes">The length.</param>
/// <param name="HasUnit">False for a bare number, which counts minutes.</param>
/// <param name="End">The first token after it.</param>
internal sealed record SnoozeLength(double Minutes, bool HasUnit, Cursor End)
{
    // A bare number under this is more often a count, or hours in a word we do not know: "2 doses", "2 horas".
    private const int SmallCount = 10;

    private static readonly IReadOnlySet<string> LeadIns =
        Vocabulary.Set("FOR PLEASE PLS PLZ THANKS OK ABOUT AROUND ANOTHER AGAIN JUST THE NEXT IT X");

    private static readonly IReadOnlySet<string> Determiners = Vocabulary.Set("A AN ALL THIS THE");
    private static readonly IReadOnlySet<string> Places = Vocabulary.Set("WARD ROOM BED BAY UNIT FLOOR");
    private static readonly IReadOnlySet<string> Untils = Vocabulary.Set("UNTIL UNTILL UNTL TILL TIL");
    private static readonly IReadOnlySet<string> VagueTimes = Vocabulary.Set(
        "TO FROM THROUGH THRU WHILE DURING REST OVERNIGHT TONIGHT TODAY TOMORROW TMRW BIT LITTLE LONG",
        "MORNING NOON AFTERNOON EVENING MIDNIGHT NIGHT NIGHTS SHIFT WEEKEND",
        "WEEK WEEKS WK WKS MONTH MONTHS YEAR YEARS FOREVER INDEFINITELY PERMANENTLY LONGER FEW COUPLE SEVERAL HALF QUARTER HUNDRED");

    private static readonly IReadOnlySet<string> ClockWords = Vocabulary.Set("AM PM A P O OCLOCK");

    /// <summary>In minutes.</summary>
    public static double? UnitOf(string word) => word switch
    {
        "S" or "SEC" or "SECS" or "SECOND" or "SECONDS" => 1 / 60.0,
        "M" or "MN" or "MIN" or "MINS" or "MINUTE" or "MINUTES" => 1,
        "H" or "HR" or "HRS" or "HOUR" or "HOURS" => 60,
        "D" or "DAY" or "DAYS" => 1440,
        _ => null,
    };

    public static bool IsUnit(string word) => UnitOf(word) is not null;

    /// <summary>Null when no length starts here, or when the number could be something else, as in "8 pm" or "30-60".</summary>
    public static SnoozeLength? Read(Cursor from)
    {
        var at = from.SkipAll(LeadIns);
        if (ReadPart(at) is not { } length)
        {
            return null;
        }

        while (length.HasUnit && ReadSmallerPart(length) is { } more)
        {
            length = more with { Minutes = length.Minutes + more.Minutes, HasUnit = true };
        }

        return IsComplete(length, onOwnLine: at.Token.Pause == Pause.Line) ? length : null;
    }

    /// <summary>Whether words that hold no readable length still seem to give one, so that the default would be a guess.</summary>
    public static bool IsHintedAt(Cursor comment)
    {
        if (comment.Text == "FOR")
        {
            return comment.Next.Text is not ("NOW" or "ME");
        }

        // A number on a line of its own more likely begins a signature, such as a phone's.
        var first = comment.SkipAll(LeadIns);
        var hasStrayNumber = first.Token.Pause != Pause.Line && Amount.ReadNumber(first) is not null;
        var isVague = first.SkipAll(Determiners).Is(VagueTimes) || (first.Text, first.Next.Text) is ("ALL", "DAY");
        return hasStrayNumber || isVague || first.RestOfLine().Any(NamesTime);
    }

    private static bool NamesTime(Cursor at)
    {
        if (at.Is(Untils) || at.Text is "HOURS" or "MINUTES" or "OVERNIGHT")
        {
            return true;
        }

        // "Ward 3D" is not three days.
        return !at.Previous.Is(Places) && Amount.Read(at) is var (_, end) && (IsUnit(end.Text) || end.Text is "AM" or "PM");
    }

    private static bool IsComplete(SnoozeLength length, bool onOwnLine)
    {
        var next = length.End;
        if (next.Text is "OR" or "TO" && Amount.ReadNumber(next.Next) is not null)
        {
            return false;
        }

        // Another number may follow only as the code: "snooze 2h 482".
        if (length.HasUnit)
        {
            return next.Token.StartsClause || !next.Token.IsNumber || next.Token.IsCode;
        }

        if (next.Token.StartsClause)
        {
            return !CodeList.IsFigure(next.Previous);
        }

        // A bare number on a later line counts only when it stands alone.
        if (onOwnLine || next.Token.IsNumber)
        {
            return !onOwnLine && next.Token.IsCode;
        }

        var isTimeWord = next.Is(ClockWords) || (next.Is(VagueTimes) && next.Text is not ("WHILE" or "TO" or "FROM"));
        var isOtherUnit = isTimeWord || next.Is(Vocabulary.Quantities);
        var isMisspeltUnit = Spelling.Nearest(next.Text, ["HOUR", "HOURS", "DAYS"]) is not null;
        return next.Is(Vocabulary.Openers) || (length.Minutes >= SmallCount && !isOtherUnit && !isMisspeltUnit);
    }

    // An amount and its unit, with "and a half" on either side of the unit.
    private static SnoozeLength? ReadPart(Cursor at)
    {
        // "Another hour" has no amount.
        if ((at.Text == "HOUR" ? (1, at) : Amount.Read(at)) is not var (amount, end))
        {
            return null;
        }

        var endsSentence = end != at && end.Token.Pause > Pause.Clause;
        if (endsSentence || UnitOf(end.Text) is not { } unit)
        {
            var isPlainNumber = Amount.ReadNumber(at)?.End == end && !IsClockTime(at);
            return isPlainNumber ? new SnoozeLength(amount, HasUnit: false, end) : null;
        }

        end = end.Next;
        if (end.Text == "AND" && Amount.ReadFraction(end.Next) is var (fraction, fractionEnd))
        {
            return new SnoozeLength((amount + fraction) * unit, HasUnit: true, fractionEnd);
        }

        return new SnoozeLength(amount * unit, HasUnit: true, end);
    }

    // The 30 of "1h30", or the 15 minutes of "1 hour and 15 minutes".
    private static SnoozeLength? ReadSmallerPart(SnoozeLength larger)
    {
        if (larger.End.Token.Pause > Pause.Clause || ReadPart(larger.End.Skip("AND")) is not { } part || part.Minutes >= larger.Minutes)
        {
            return null;
        }

        var isMinutesPastHour = part.Minutes < 60 && !larger.End.Token.StartsClause && IsComplete(part, onOwnLine: false);
        return part.HasUnit || isMinutesPastHour ? part : null;
    }

    private static bool IsClockTime(Cursor at) => at.Text is ['0', _, _, _];
}
