namespace Raspro.Clinical.Texts.Replies;

/// <summary>A place among a message's tokens. Moving gives a new one, so a reading that fails has nothing to undo.</summary>
internal readonly record struct Cursor(List<Token> Tokens, int Index)
{
    public Token Token => Tokens[Index];

    public string Text => Token.Text;

    /// <summary>Stays at the end once it is there.</summary>
    public Cursor Next => Token.IsEnd ? this : this with { Index = Index + 1 };

    public Cursor Previous => this with { Index = Math.Max(0, Index - 1) };

    public bool Is(IReadOnlySet<string> words) => words.Contains(Text);

    public Cursor Skip(string word) => Text == word ? Next : this;

    public Cursor SkipAll(IReadOnlySet<string> words)
    {
        var at = this;
        while (at.Is(words))
        {
            at = at.Next;
        }

        return at;
    }

    /// <summary>This place and each later one, short of the end.</summary>
    public IEnumerable<Cursor> Onward()
    {
        for (var at = this; !at.Token.IsEnd; at = at.Next)
        {
            yield return at;
        }
    }

    /// <summary>This place and the later ones on its line.</summary>
    public IEnumerable<Cursor> RestOfLine() => Onward().TakeWhile((at, count) => count == 0 || at.Token.Pause != Pause.Line);
}
