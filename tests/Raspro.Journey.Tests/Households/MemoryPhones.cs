using Raspro.Households.Running;
using Raspro.Pipeline.Messaging;

namespace Raspro.Journey.Tests.Households;

/// <summary>The phones of a <see cref="MemoryService"/>, behind the pipeline's storm control.</summary>
internal sealed class MemoryPhones
{
    private readonly Dictionary<string, Phone> phones = [];
    private readonly Dictionary<string, (Text Text, TextState State)> byTag = [];
    private readonly HashSet<string> refusing = [];
    private List<SentText> untaken = [];

    public bool HoldsAny => phones.Values.Any(phone => phone.Held.Count > 0);

    public void SetRefusing(string phone, bool refuses) => _ = refuses ? refusing.Add(phone) : refusing.Remove(phone);

    public Text Find(SentText sent) => byTag[sent.Tag!].Text;

    public TextState Send(Text text, DateTimeOffset now)
    {
        var tag = $"{text.To}-{text.Id}";
        if (byTag.TryGetValue(tag, out var known))
        {
            return known.State;
        }

        phones.TryAdd(text.To, new Phone());
        StormControl.Admit(phones[text.To], text, now);
        var state = refusing.Contains(text.To) ? TextState.Failed : TextState.Accepted;
        if (StormControl.IsHeld(phones[text.To], text.Id))
        {
            state = TextState.Bundled;
        }
        else
        {
            untaken.Add(new SentText(now, text.To, text.Body, state == TextState.Accepted, tag));
        }

        byTag[tag] = (text, state);
        return state;
    }

    public List<Text> MakeBundles(DateTimeOffset now)
    {
        List<Text> bundles = [];
        foreach (var phone in phones.Values.Where(phone => StormControl.MakeBundle(phone, now)))
        {
            bundles.Add(phone.Bundle!);
            phone.Bundle = null;
        }

        return bundles;
    }

    public List<SentText> Take()
    {
        var taken = untaken;
        untaken = [];
        return taken;
    }
}
