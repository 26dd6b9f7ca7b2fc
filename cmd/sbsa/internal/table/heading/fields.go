package heading

// A Role is what a field of a security holds. Those that give returns come first,
// the best first.
type Role int

// The roles of fields.
const (
	ReturnIndex Role = iota // with dividends reinvested
	Adjusted                // a price adjusted for splits and dividends
	Return
	PriceReturn // without dividends
	Close
	Price
	Other // a volume, a quote, a yield or a ratio
	NoField
)

// GivesReturns reports whether a field holds prices or returns.
func (r Role) GivesReturns() bool { return r < Other }

// IsReturn reports whether a field holds returns.
func (r Role) IsReturn() bool { return r == Return || r == PriceReturn }

// fieldNames holds the names of fields, as [Key] gives them. A sure name is nothing
// else. A doubtful one is also a ticker (LOW, DY) or part of the name of a fund or a
// style (Total Return, Value), and so needs others to bear it out.
var fieldNames = []struct {
	role           Role
	sure, doubtful string
}{
	// Yahoo, Stooq, Tiingo, Alpha Vantage, brokers and plain words.
	{ReturnIndex, `totalreturnindex totalreturnindexgross totalreturnindexnet returnindex`, `tr tri trindex`},
	{Adjusted, `adjclose adjustedclose closeadj closeadjusted adjprice adjustedprice priceadjusted adjclosingprice
		adjustedclosingprice adjcloseprice adjustedcloseprice`, `adjusted adj`},
	{Return, `monthlyreturn monthlyreturns dailyreturn dailyreturns weeklyreturn weeklyreturns`, `return returns totalreturn totalreturns`},
	{PriceReturn, ``, `pricereturn`},
	{Close, `close closelast closeprice closingprice priceclose lastprice schlusskurs clôture cloture cierre fechamento chiusura
		zamkniecie zamknięcie slotkoers stängning stängningskurs закрытие 終値 收盘 收盘价`,
		`last settle schluss dernier último ultimo zuletzt letzter ostatnio slot laatste`},
	{Price, `markprice marketprice netassetvalue`, `price prices pr nav value kurs preis cours prix precio preço prezzo koers цена`},
	{Other, `volume adjvolume avgvolume averagevolume tradingvolume dollarvolume openint openinterest vwap
		adjopen adjhigh adjlow openprice highprice lowprice priceopen pricehigh pricelow bidprice askprice midprice
		bidsize asksize bidaskspread prevclose previousclose unadjustedclose
		dividends dividendamount divcash dividendyield divyield divyld dvdyld stocksplits splitfactor splitcoefficient capitalgains
		marketcap mktcap marketcapitalization marketcapitalisation marketvalue mktvalue sharesoutstanding
		peratio pbratio priceearnings priceearningsratio pricetoearnings pricetobook pricetobookratio earningspershare
		earningsyield evebitda yieldtomaturity modifiedduration impliedvolatility shortinterest bookvaluepershare
		sharesout debtequity debttoequity evsales pricesales pricetosales pricebook pricecashflow pricetocashflow
		ebitda enterprisevalue netincome returnonequity returnonassets offerprice
		volumen wolumen volym umsatz объём объем 出来高 成交量`,
		`open high low vol bid ask mid change pctchange changepercent dividend div splits split yield turnover shares trades mcap pe pb eps
		beta duration spread ytm oas roe float volatility ratio weight yld offer roa roic ebit
		eröffnung hoch tief abertura máxima mínima eröffn erster ouverture ouv plushaut plusbas
		apertura máximo mínimo massimo minimo otwarcie najwyzszy najwyższy najnizszy najniższy
		hoog laag öppning högsta lägsta откр макс мин 始値 高値 安値 开盘 最高 最低`},

	// Bloomberg.
	{ReturnIndex, `totreturnindexgrossdvds totreturnindexnetdvds totalreturnindexgrossdividends totalreturnindexnetdividends`, ``},
	{Return, `daytodaytotreturngrossdvds daytodaytotreturnnetdvds custtrrreturnholdingper`, ``},
	{Close, `pxlast pxclose pxsettle pxofficialclose`, ``},
	{Price, `fundnetassetval`, ``},
	{Other, `pxopen pxhigh pxlow pxvolume pxbid pxask pxmid pxclose1d pxtobookratio pxtosalesratio pxtocashflow curmktcap
		currentmarketcap historicalmarketcap eqyshout eqydvdyldind eqydvdyld12m eqyweightedavgpx eqyfreefloatpct dividendindicatedyield
		dividend12monthyield bestperatio besteps besttargetprice trail12meps iseps bookvalpersh chgpct1d chgnet1d volumeavg30d
		volatility30d volatility90d volatility260d yldytmmid yldytmbid betaadjoverridable fundtotalassets shortint rsi14d`, ``},

	// Datastream and Eikon: descriptions, and the codes of datatypes.
	{ReturnIndex, `totreturnind totreturnindex totretind`, `ri`},
	{Return, `trtotalreturn trtotalreturn1d trtotalreturn1mo`, ``},
	{Close, `trpriceclose trcloseprice trdprc1`, ``},
	{Price, `priceindex priceadjusteddefault pricetrade`, `p pi`},
	{Other, `turnoverbyvolume turnoverbyvalue unadjustedprice numberofshares earningspershr dividendpershare divpershr
		pricetobookval mrktvaluetobook pricebid priceask priceopening priceintradayhigh priceintradaylow
		marketvalbyco redemptionyield redyield nosh ptbv mtbv trvolume trcompanymarketcap acvoluns`,
		`mv mvc dy vo va up dps per po ph pl pa ry af`},

	// CRSP, in both of its formats, and Compustat.
	{Return, `dlyret mthret trt1m`, `ret`},
	{PriceReturn, `retx dlyretx mthretx`, ``},
	{Price, `dlyprc mthprc dlyclose prccd prccm`, `prc`},
	{Other, `shrout bidlo askhi openprc altprc numtrd cfacpr cfacshr facpr facshr divamt dlret dlretx dlprc dlamt dlstcd
		vwretd vwretx ewretd ewretx sprtrn shrcd exchcd siccd hsiccd hexcd distcd permco issuno naics
		dlyvol mthvol dlycap mthcap dlybid dlyask dlyopen dlyhigh dlylow
		prchd prcld prcod prchm prclm cshtrd cshtrm cshoc ajexdi ajexm dlycumfacpr mthcumfacpr trfd trfm`, ``},

	// The names of styles, which only end like a field.
	{NoField, `highyield highdividend highdividendyield lowvol minvol
		lowvolatility minvolatility minimumvolatility highbeta lowbeta smartbeta equalweight
		shortduration longduration lowduration freefloat`, ``},
}

var (
	// NegativeMidpoints are the prices that CRSP negates where no trade took place,
	// and it gives the midpoint of bid and ask.
	NegativeMidpoints = vocabularyOf(`prc altprc bidlo askhi`)
	// Styles are fields that also end the name of an index, after that of its parent.
	Styles = vocabularyOf(`low high mid dividend div volatility duration weight`)
	// Variants are words that make another asset of a name, and so are no unknown field of it.
	Variants = vocabularyOf(`value growth core blend small smallcap mid midcap large largecap big micro low high lo hi momentum quality
		size factor yield dividend div volatility vol beta duration weight esg sri hedged unhedged short long inverse leveraged
		equity equities stocks bond bonds govt gov corp credit reit reits index fund etf futures spot adr pref pfd preferred
		class acc dist inc income plus ex new old gross net`)
	// NoPrices are the doubtful fields that, unlike a quote or a change, cannot stand in for a price or a return.
	NoPrices = vocabularyOf(`vol dividend div splits split yield yld turnover shares trades mcap pe pb eps beta duration spread ytm oas
		roe roa roic ebit float volatility ratio weight mv mvc dy vo va dps per ry af`)
	// Quotes are the two sides of a market.
	Quotes = vocabularyOf(`bid ask offer`)
	// SplitFactors are the cumulative factors by which RawPrices are divided to adjust for splits.
	SplitFactors = vocabularyOf(`cfacpr dlycumfacpr mthcumfacpr ajexdi ajexm`)
	// RawPrices are those that CRSP and Compustat give as they were quoted.
	RawPrices = vocabularyOf(`prc altprc dlyprc mthprc dlyclose prccd prccm`)
	// TotalReturns name a return, or else an index of them.
	TotalReturns  = vocabularyOf(`totalreturn totalreturns`)
	securityTypes = vocabularyOf(`equity index comdty curncy corp govt`)
	// scales may follow the name of a field in brackets, as units may.
	scales = vocabularyOf(`m mn mm mil mio million millions bn k 000 000s thousands shares x local`)
)
